Maximize
 value: 5 x + 4 y
Subject To
 a: 6 x + 4 y <= 24
 b: x + 2 y <= 6
General
 x y
End
