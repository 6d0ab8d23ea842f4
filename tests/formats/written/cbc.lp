\Problem name: shop

Minimize
OBJROW: 3 crew - open + 2 make - load + temp + drift
Subject To
room:  open + make + load <= 10
floor:  temp >= -3
link:  -0.50000 make + drift = -2
staff:  2 crew - make >= 1
Bounds
 0 <= open <= 1
 1 <= make <= 8
load <= 4
 load Free
temp <= 5
 temp Free
 drift Free
 0 <= idle <= 5
Integers
crew open 
End
