# Draws the table of peers in performance.md. Run it from docs/.
rows(peer) = sprintf("< awk -F '|' '$2 ~ /^ (%s) $/ { print $3, $4, $5, $6 }' performance.md", peer)

set terminal svg size 640,340 font "sans-serif,13" background "white"
set output "plots/peers.svg"
set title "One look-up on one thread, at failure 2^{-64}"
set xlabel "plaintext bits"
set ylabel "milliseconds a value"
set logscale y
set xrange [3.5:15.5]
set yrange [3:30000]
set xtics 1 nomirror
set ytics nomirror
set border 3
set grid ytics linecolor "#dddddd" linetype 1
set key top left
plot rows("Concrete") using 1:2 with linespoints linewidth 2 pointtype 5 linecolor "#d55e00" title "Concrete", \
     rows("tfhe-go") using 1:2 with linespoints linewidth 2 pointtype 9 linecolor "#009e73" title "tfhe-go", \
     rows("tfhe-go") using 1:3 with linespoints linewidth 2 pointtype 7 linecolor "#0072b2" title "mmpm, in a batch", \
     rows("Concrete") using 1:3 with linespoints linewidth 2 pointtype 6 linecolor "#0072b2" title "mmpm, alone"
