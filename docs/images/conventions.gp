# gnuplot conventions.gp > conventions.png
set terminal pngcairo size 1080,360 font 'sans,11'
set multiplot layout 1,3
unset key; set tics nomirror; unset xtics; set xlabel 'x'; set samples 1000
green = '#009e73'; blue = '#0072b2'; orange = '#e69f00'; grey = '#555555'

set title 'A set is where its function is at most 0'
set xrange [-3:4]; set yrange [-1.6:2.6]; set ytics ('0' 0); set xzeroaxis
set label 'target' at -2.55,2.15 textcolor rgb green
set label '-obstacle' at 1.75,-1.3 textcolor rgb grey
set label 'value' at 2.9,0.45 textcolor rgb blue
set label 'set' at -1.4,0.2 center textcolor rgb blue
set arrow from -2.3,0 to 1.3,0 nohead linecolor rgb blue linewidth 6
most(a, b) = a > b ? a : b
plot abs(x + 0.2) - 0.7 linecolor rgb green linewidth 2, \
     0.7 - abs(x - 2) linecolor rgb grey linewidth 2 dashtype 2, \
     most(most(abs(x + 0.2) - 2.1, -0.7), x < 2 ? x - 1.3 : 0.7) linecolor rgb blue linewidth 2

unset label; unset arrow; unset xzeroaxis
set xrange [-0.3:5.3]; set yrange [-0.32:1.32]; set ytics ('t = 0' 0, 'horizon' 1)
set title "Backward, for 1.5 ≤ x' ≤ 3"
set object 1 polygon from 3.5,1 to 4.5,1 to 3,0 to 0.5,0 to 3.5,1 fillcolor rgb '#cfe5f3' fillstyle solid
set arrow from 3.5,1 to 4.5,1 nohead linecolor rgb green linewidth 6
set label 'target' at 4,1.09 center textcolor rgb green
set arrow from 0.5,0 to 3,0 nohead linecolor rgb blue linewidth 6
set label 'set' at 3.1,0 textcolor rgb blue
set arrow from 0.5,-0.14 to 4.5,-0.14 nohead linecolor rgb orange linewidth 6
set label 'tube' at 2.5,-0.23 center textcolor rgb orange
set arrow from 1.8,0.03 to 4,0.97 linewidth 2
set label 'path' at 2.5,0.25
set arrow from 0.1,0.95 to 0.1,0.25 linecolor rgb grey
set label 'solve' at 0.25,0.7
plot -1

unset label; unset arrow
set title 'Forward, for the same dynamics'
set object 1 polygon from 0.5,0 to 1.5,0 to 4.5,1 to 2,1 to 0.5,0
set arrow from 0.5,0 to 1.5,0 nohead linecolor rgb green linewidth 6
set label 'target' at 1,-0.09 center textcolor rgb green
set arrow from 2,1 to 4.5,1 nohead linecolor rgb blue linewidth 6
set label 'set' at 4.6,1 textcolor rgb blue
set arrow from 0.5,1.14 to 4.5,1.14 nohead linecolor rgb orange linewidth 6
set label 'tube' at 2.5,1.23 center textcolor rgb orange
set arrow from 1,0.03 to 3.2,0.97 linewidth 2
set label 'path' at 2.2,0.4
set arrow from 4.9,0.05 to 4.9,0.75 linecolor rgb grey
set label 'solve' at 4.75,0.3 right
plot -1
unset multiplot
