NAME          shop    
ROWS
 N  OBJROW
 L  room
 G  floor
 E  link
 G  staff
COLUMNS
    make      OBJROW    2.             room      1.          
    make      link       -0.5          staff      -1.        
    load      OBJROW     -1.           room      1.          
    temp      OBJROW    1.             floor     1.          
    drift     OBJROW    1.             link      1.          
    crew      OBJROW    3.             staff     2.          
    open      OBJROW     -1.           room      1.          
RHS
    RHS       room      10.            floor      -3.        
    RHS       link       -2.           staff     1.          
BOUNDS
 LO BOUND     make      1.          
 UP BOUND     make      8.          
 MI BOUND     load            -1e+30
 UP BOUND     load      4.          
 MI BOUND     temp            -1e+30
 UP BOUND     temp      5.          
 FR BOUND     drift            1e+30
 UI BOUND     crew             1e+30
 BV BOUND     open      1.          
ENDATA
