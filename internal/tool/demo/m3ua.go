package demo

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/tool/simulator"
)

// m3uaTrunk is its name in the configuration.
const m3uaTrunk = "ss7"

// startM3UAExchange fills its part of the configuration in. It uses TCP, since few
// hosts have SCTP.
func (n *network) startM3UAExchange(configuration string) (string, error) {
	link, err := simulator.ListenM3UA("tcp://127.0.0.1:0")
	if err == nil {
		err = n.answerOn(link, "se")
	}
	if err != nil {
		return "", err
	}
	return strings.NewReplacer("$M3UA", link.URL(), "$BASE_PORT", strconv.Itoa(int(link.BasePort()))).Replace(configuration), nil
}

// awaitCircuits waits until a trunk's circuits have been reset at both ends.
func (n *network) awaitCircuits(ctx context.Context, trunk string) error {
	for n.gateway.SS7(trunk).Unavailable > 0 {
		select {
		case <-time.After(5 * time.Millisecond):
		case <-ctx.Done():
			return errors.New("the circuits of trunk " + trunk + " did not come into service")
		}
	}
	return nil
}
