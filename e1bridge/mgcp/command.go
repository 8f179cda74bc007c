package mgcp

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/isup"
)

// execute acts on a command from the gateway. A command for endpoints that are not ours succeeds too, or the gateway would
// repeat it for ever.
func (g *Gateway) execute(command *message) code {
	var act func(*endpoint, *message)
	switch command.verb {
	case rsip:
		method := strings.ToLower(command.get(restartMethod))
		if act = restartMethods[method]; act == nil {
			return codeUnknownRestart
		}
		g.config.Logger.Info("the media gateway announces a change of service", "endpoint", command.endpoint, "method", method)
		defer wake.Signal(g.changed)
		defer wake.Signal(g.auditDue)
	case dlcx:
		act = (*endpoint).deleted
	case ntfy:
		act = (*endpoint).notified
	default:
		return codeUnknownCommand
	}

	g.mu.Lock()
	defer g.mu.Unlock()
	pattern := localName(command.endpoint)
	if e := g.endpoints[pattern]; e != nil {
		act(e, command)
		return codeOK
	}
	for name, e := range g.endpoints {
		if matches(pattern, name) {
			act(e, command)
		}
	}
	return codeOK
}

var restartMethods = map[string]func(*endpoint, *message){
	"restart": func(e *endpoint, command *message) {
		seconds, _ := strconv.ParseUint(command.get(restartDelay), 10, 32)
		e.unusable = !e.working() || seconds > 0
		e.service, e.restartsAt = inService, time.Now().Add(time.Duration(seconds)*time.Second)
		e.loseAll(errRestarted)
	},
	"forced": func(e *endpoint, _ *message) {
		e.service = outOfService
		e.loseAll(errForcedOut)
	},
	// The gateway follows up with "forced" when its delay has run out.
	"graceful": func(e *endpoint, _ *message) {
		if e.service == inService {
			e.service = leavingService
		}
	},
	"cancel-graceful": func(e *endpoint, _ *message) {
		if e.service == leavingService {
			e.service = inService
		}
	},
	// The endpoint had lost touch with us, is in service, and has kept its connections.
	"disconnected": func(e *endpoint, _ *message) { e.service = inService },
}

func (e *endpoint) deleted(command *message) {
	why := "the media gateway has deleted the connection"
	reason, _, _ := strings.Cut(command.get(reasonCode), " ")
	if n, err := strconv.ParseUint(reason, 10, 16); err == nil {
		why += " for reason " + strconv.FormatUint(n, 10)
	}
	id, call := command.get(connectionID), command.get(callID)
	for _, c := range slices.Clone(e.connections) {
		// The command may overtake the response that tells us the connection's identifier.
		if (id == "" || c.id == "" || strings.EqualFold(id, c.id)) && (call == "" || strings.EqualFold(call, c.call)) {
			c.lose(refusal(isup.CauseTemporaryFailure, why))
		}
	}
}
