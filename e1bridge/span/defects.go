package span

import (
	"time"

	"github.com/isthmus/isthmus/e1bridge/span/internal/cesopsn"
)

// clearTime is how much sound must agree before one alarm gives way to another, or to none.
const clearTime = 100 * time.Millisecond

// defects turns what a pseudowire's packets say into an alarm. An alarm ends
// calls, so a passing defect raises none.
type defects struct {
	alarm      Alarm
	alarmAfter time.Duration

	latest  Alarm         // the alarm that the latest packets indicate
	lasted  time.Duration // how much sound has indicated that alarm
	flowing time.Duration // how much sound has come since the last loss of packets
	arrived time.Time
}

func (d *defects) observe(h cesopsn.Header, period time.Duration, now time.Time) {
	said := NoAlarm
	switch {
	case h.Invalid:
		said = AIS
	case h.Loss || h.RemoteDefect:
		said = RemoteAlarm
	}
	if said != d.latest {
		d.latest, d.lasted = said, 0
	}
	d.lasted += period
	d.flowing += period
	d.arrived = now
}

// judge returns the alarm. Call it after all packets that have arrived are observed, so that a pause of our own is not taken
// for the peer's.
func (d *defects) judge(now time.Time) Alarm {
	switch {
	case now.Sub(d.arrived) >= d.alarmAfter:
		d.alarm, d.lasted, d.flowing = LossOfPackets, 0, 0
	case d.lasted >= d.alarmAfter, d.lasted >= clearTime && d.alarm != NoAlarm, d.flowing >= clearTime && d.alarm == LossOfPackets:
		d.alarm = d.latest
	}
	return d.alarm
}
