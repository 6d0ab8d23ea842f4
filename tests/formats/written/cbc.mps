NAME          shop    
ROWS
 N  OBJROW
 L  room
 G  floor
 E  link
 G  staff
COLUMNS
    crew      OBJROW    3.             staff     2.          
    open      OBJROW     -1.           room      1.          
    make      OBJROW    2.             room      1.          
    make      link       -0.5          staff      -1.        
    load      OBJROW     -1.           room      1.          
    temp      OBJROW    1.             floor     1.          
    drift     OBJROW    1.             link      1.          
RHS
    RHS       OBJROW     -7.           room      10.         
    RHS       floor      -3.           link       -2.        
    RHS       staff     1.          
BOUNDS
 UI BOUND     crew             1e+30
 BV BOUND     open      1.          
 LO BOUND     make      1.          
 UP BOUND     make      8.          
 MI BOUND     load            -1e+30
 UP BOUND     load      4.          
 MI BOUND     temp            -1e+30
 UP BOUND     temp      5.          
 FR BOUND     drift            1e+30
ENDATA
