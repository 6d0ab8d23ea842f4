Minimize
 cost: x
Subject To
 odd: 2 x + 2 y = 3
General
 x y
End
