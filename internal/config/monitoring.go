package config

import (
	"time"

	"github.com/isthmus/isthmus/internal/cdr"
)

const (
	defaultRecordsMB = 100
)

func (r *reader) readRecords(v value) {
	c := cdr.Config{Mode: 0o600, Daily: true}
	megabytes, days, shared := defaultRecordsMB, 0, false
	clean := r.clean(func() {
		r.fields(v,
			field{"path", func(v value) { c.Path, _ = r.path(v) }},
			field{"group_readable", r.boolean(&shared)},
			field{"rotate_mb", r.integer(&megabytes, 0, 1<<20)},
			field{"rotate_daily", r.boolean(&c.Daily)},
			field{"keep_days", r.integer(&days, 0, 36500)},
			field{"reveal_restricted", r.boolean(&c.RevealRestricted)},
		)
	})
	if shared {
		c.Mode = 0o640
	}
	c.MaxSize, c.Keep = int64(megabytes)<<20, time.Duration(days)*24*time.Hour
	switch {
	case c.Path != "":
		r.config.Records = c
	case clean && len(v.entries) > 0:
		r.warn(v, `there is no "path", so no call records are written`)
	}
}
