\Problem name: shop

Minimize
OBJROW: 2 make - load + temp + drift + 3 crew - open
Subject To
room:  make + load + open <= 10
floor:  temp >= -3
link:  -0.50000 make + drift = -2
staff:  - make + 2 crew >= 1
Bounds
 1 <= make <= 8
load <= 4
 load Free
temp <= 5
 temp Free
 drift Free
 0 <= open <= 1
 0 <= idle <= 5
Integers
crew open 
End
