# Replays trace.ns2 over one simulated link, as setup.tcl says, and prints its events. Usage: ns replay.tcl SECONDS
set ns [new Simulator]
$ns trace-all stdout
set from [$ns node]
set to [$ns node]
$ns duplex-link $from $to 100Gb 1us DropTail
set udp [new Agent/UDP]
set sink [new Agent/Null]
$ns attach-agent $from $udp
$ns attach-agent $to $sink
$ns connect $udp $sink

source setup.tcl

$ns at 0 "$traffic start"
$ns at [lindex $argv 0] "$ns flush-trace; exit 0"
$ns run
