\ SCIP STATISTICS
\   Problem name     : shop
\   Variables        : 8 (1 binary, 1 integer, 0 implicit integer, 6 continuous)
\   Constraints      : 4
Minimize
 Obj: -1 open +3 crew +1 temp +1 drift +2 make -1 load +7
Subject to
 room: +1 load +1 make +1 open <= +10
 floor: +1 temp >= -3
 link: +1 drift -0.5 make = -2
 staff: +2 crew -1 make >= +1
Bounds
 0 <= open <= 1
 -inf <= temp <= 5
 drift free
 1 <= make <= 8
 -inf <= load <= 4
 0 <= idle <= 5
Binaries
 open
Generals
 crew
End
