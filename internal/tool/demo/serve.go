package demo

import (
	"context"
	"fmt"
	"io"
)

const instructions = `Enter this in a softphone on this host:

    Server      %[1]s
    Transport   UDP or TCP
    User        %[2]s
    Password    %[3]s
    Codec       PCMA or PCMU, without encryption

For baresip, that is this line in ~/.baresip/accounts:

    <sip:%[2]s@%[1]s;transport=udp>;auth_pass=%[3]s

Then dial:

    0846500412  or any other number: it rings, answers, and you hear yourself
    0313900612  the same over M3UA and a circuit, with PCMA
    0406280412  the same on a timeslot of an emulated E1
    0846500417  busy
    112         the simulated exchange answers, and reports the origin code

The console has these calls and yours: http://%[4]s/

No call leaves this host. Each call is drawn here when it ends. Ctrl-C stops the demo.
`

// serve says how to call, and shows each call until ctx ends.
func (n *network) serve(ctx context.Context, out io.Writer) {
	listener := n.gateway.SIP()[0]
	printTitle(out, "Your turn")
	fmt.Fprintf(out, instructions, fmt.Sprintf("%s:%d", listener.Host, listener.Port), n.user.Name, n.user.Password, n.gateway.Admin())
	for {
		select {
		case arrival := <-n.arrivals:
			fmt.Fprintf(out, "\nThe exchange saw %s.\n", describeArrival(arrival))
		case c := <-n.ladders:
			printTitle(out, "Your call")
			fmt.Fprint(out, c.Text("phone", "exchange"))
			if unshown := n.unshown.Swap(0); unshown > 0 {
				fmt.Fprintf(out, "\n%d more calls ended too quickly to be drawn.\n", unshown)
			}
		case <-ctx.Done():
			return
		}
	}
}
