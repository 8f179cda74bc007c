package demo

import (
	"strings"

	"github.com/isthmus/isthmus/internal/tool/simulator"
)

// e1Trunk is its name in the configuration.
const e1Trunk = "e1"

// startE1Exchange fills its part of the configuration in. Its link aligns while
// the demo's other calls are placed.
func (n *network) startE1Exchange(configuration string) (string, error) {
	near, err := freeAddress(0)
	if err != nil {
		return "", err
	}
	far, err := freeAddress(0)
	if err != nil {
		return "", err
	}
	link, err := simulator.OpenE1(far, near)
	if err == nil {
		err = n.answerOn(link, "se")
	}
	return strings.NewReplacer("$SPAN_NEAR", near.String(), "$SPAN_FAR", far.String()).Replace(configuration), err
}
