* SCIP STATISTICS
*   Problem name     : shop
*   Variables        : 8 (1 binary, 1 integer, 0 implicit integer, 6 continuous)
*   Constraints      : 4
NAME          shop
OBJSENSE
  MIN
ROWS
 N  Obj 
 L  room 
 G  floor 
 E  link 
 G  staff 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    crew      Obj                              3  staff                            2 
    open      Obj                             -1  room                             1 
    INTEND    'MARKER'                            'INTEND'                           
    make      link                          -0.5  Obj                              2 
    make      staff                           -1  room                             1 
    load      room                             1  Obj                             -1 
    temp      Obj                              1  floor                            1 
    drift     link                             1  Obj                              1 
    idle      Obj                              0 
    spare     Obj                              0 
RHS
    RHS       room                            10  floor                           -3 
    RHS       link                            -2  staff                            1 
    RHS       Obj                             -7 
BOUNDS
 BV Bound     open                               
 PL Bound     crew                               
 MI Bound     temp                               
 UP Bound     temp                             5 
 FR Bound     drift                              
 LO Bound     make                             1 
 UP Bound     make                             8 
 MI Bound     load                               
 UP Bound     load                             4 
 UP Bound     idle                             5 
 PL Bound     spare                              
ENDATA