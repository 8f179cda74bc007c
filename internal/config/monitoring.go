package config

import (
	"cmp"
	"math"
	"net"
	"net/url"
	"strconv"
	"time"

	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
)

const (
	defaultRecordsMB = 100
	defaultHEPPort   = "9060"
	defaultCaptureID = 2001 // as in Homer's own examples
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

func (r *reader) readHEP(v value) {
	var c hep.Config
	id := defaultCaptureID
	clean := r.clean(func() {
		r.fields(v,
			field{"collector", func(v value) { c.Network, c.Address = r.collector(v) }},
			field{"capture_id", r.integer(&id, 0, math.MaxInt32)},
			field{"password", func(v value) { c.Password = r.password(v) }},
			field{"password_env", func(v value) { c.Password = r.passwordFromEnv(v) }},
			field{"reveal_restricted", r.boolean(&c.RevealRestricted)},
		)
	})
	c.CaptureID = uint32(id)
	_, inFile := v.get("password")
	switch variable, inEnv := v.get("password_env"); {
	case inFile && inEnv:
		r.fail(variable, `give "password" or "password_env", not both`)
	case c.Address != "":
		r.config.HEP = c
	case clean && len(v.entries) > 0:
		r.warn(v, `there is no "collector", so nothing is sent`)
	}
}

// collector reads the address of a HEP collector.
func (r *reader) collector(v value) (network, address string) {
	text, ok := r.text(v)
	if !ok || text == "" {
		return "", ""
	}
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "udp" && u.Scheme != "tcp" || u.Hostname() == "" || u.Path+u.RawQuery+u.Fragment != "" {
		r.fail(v, "want udp://HOST:PORT or tcp://HOST:PORT, found %q", text)
		return "", ""
	}
	port := cmp.Or(u.Port(), defaultHEPPort)
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		r.fail(v, "want a port from 1 to 65535, found %s", port)
	}
	return u.Scheme, net.JoinHostPort(u.Hostname(), port)
}
