Minimize
 cost: x + 2 y
Subject To
 need: x + y >= 1.000000000000001
 room: 2 x + 2 y <= 2
End
