Maximize
 value: 31 a + 29 b + 23 c + 19 d + 17 e
Subject To
 weight: 30 a + 27 b + 22 c + 17 d + 16 e <= 58
 volume: 11 a + 19 b + 13 c + 17 d + 7 e <= 38
Binary
 a b c d e
End
