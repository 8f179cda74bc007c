package e1bridge

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"

	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/isup"
)

var supervision = []isup.MessageType{
	isup.RSC, isup.GRS, isup.GRA, isup.BLO, isup.BLA, isup.UBL, isup.UBA,
	isup.CGB, isup.CGBA, isup.CGU, isup.CGUA, isup.CQM, isup.CQR, isup.CCR,
}

func isNoteworthy(o q764.Output) bool {
	switch o.Kind {
	case q764.Notice, q764.Alert:
		return true
	case q764.Send, q764.Received:
		return slices.Contains(supervision, o.Message.Type)
	default:
		return false
	}
}

// note logs what happens outside calls. It shows no telephone number.
func (r *relation) note(o q764.Output) {
	level, text := slog.LevelInfo, "circuit supervision"
	attrs := append(r.attrs(), slog.Int("cic", int(o.Call.CIC)))
	if c := r.circuits[o.Call.CIC]; c != nil {
		attrs = append(attrs, slog.String("trunk", c.trunk.Name))
	}
	switch o.Kind {
	case q764.Alert:
		level, text = slog.LevelError, "maintenance alert"
	case q764.Notice:
		level, text = slog.LevelWarn, "circuit fault"
	default:
		attrs = append(attrs, slog.Bool("sent", o.Kind == q764.Send))
	}
	if o.Message != nil {
		attrs = append(attrs, slog.String("isup", o.Message.Type.String()))
	}
	if selection, ok := isup.Get[isup.RangeAndStatus](o.Message); ok {
		attrs = append(attrs, slog.Int("last_cic", int(o.Call.CIC)+int(selection.Range)))
	}
	if reason, ok := isup.Get[isup.CircuitGroupSupervisionMessageType](o.Message); ok {
		attrs = append(attrs, slog.String("type", reason.Type.String()))
	}
	if o.Why != "" {
		attrs = append(attrs, slog.String("why", o.Why))
	}
	r.exchange.log(level, text, attrs)
}

func (x *Exchange) logStray(m mtp.Message, why string) {
	x.log(slog.LevelWarn, "message discarded", append(route{m.OPC, m.DPC, m.Network}.attrs(), slog.String("why", why)))
}

func (r route) attrs() []slog.Attr {
	return []slog.Attr{slog.Int64("opc", int64(r.opc)), slog.Int64("dpc", int64(r.dpc)), slog.String("network", r.network.String())}
}

func (x *Exchange) log(level slog.Level, text string, attrs []slog.Attr) {
	x.logger.LogAttrs(context.Background(), level, text, attrs...)
}

// panicked returns the alert for a panic that is being recovered from.
func panicked(cic isup.CIC, recovered any) q764.Output {
	return q764.Output{Kind: q764.Alert, Call: q764.Call{CIC: cic}, Why: fmt.Sprintf("internal error: %v\n%s", recovered, debug.Stack())}
}
