min

obj:

+2.0 make#0
-1.0 load#1
+1.0 temp#2
+1.0 drift#3
+3.0 crew#4
-1.0 open#5


s.t.

room#0:
+1.0 load#1
+1.0 make#0
+1.0 open#5
<= 10.0
floor#1:
+1.0 temp#2
>= -3.0
link#2:
+1.0 drift#3
-0.5 make#0
= -2.0
staff#3:
+2.0 crew#4
-1.0 make#0
>= 1.0


bounds

+1.0 <=  make#0 <= +8.0
-inf <=  load#1 <= +4.0
-inf <=  temp#2 <= +5.0
-inf <=  drift#3 <= +inf
+0.0 <=  idle#6 <= +5.0
+0.0 <=  spare#7 <= +inf
+0.0 <=  crew#4 <= +inf


binary

 open#5


general

 crew#4
end
