package config

import (
	"cmp"
	"math"
	"net"
	"net/url"
	"time"

	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
)

// recordsSection leaves *to zero unless the file names a path.
func recordsSection(to *cdr.Config) form {
	var (
		c               cdr.Config
		megabytes, days int
		groupReadable   bool
	)
	return section(
		key("path", filePath(func(_ value, path string) { c.Path = path }),
			"Records are written to this file. `b2bua run` fails if it cannot be opened.").without("off"),
		key("group_readable", boolean(&groupReadable), "Files are created with mode 0640, less the umask, instead of 0600."),
		key("rotate_mb", integer(&megabytes, 0, 1<<20), "The file is rotated at this size in MiB. With 0 its size does not matter.").or("100"),
		key("rotate_daily", boolean(&c.Daily), "The file is rotated at midnight UTC.").or("true"),
		key("keep_days", integer(&days, 0, 36500), "Rotated files are deleted after this many days. With 0 they are kept for ever.").or("0"),
		key("reveal_restricted", boolean(&c.RevealRestricted),
			"Records show withheld callers (CLIR) in the clear, as billing and the tracing of malicious calls need."),
	).thenIfValid(func(v value) {
		c.Mode, c.MaxSize, c.Keep = 0o600, int64(megabytes)<<20, time.Duration(days)*24*hour
		if groupReadable {
			c.Mode = 0o640
		}
		if c.Path != "" {
			*to = c
		} else if v.HasKeys() {
			v.Warn(`there is no "path", so no call records are written`)
		}
	})
}

// hepSection leaves *to zero unless the file names a collector.
func hepSection(to *hep.Config) form {
	var c hep.Config
	collector := text("`udp://HOST:PORT` or `tcp://HOST:PORT`", func(v value, text string) {
		switch u, err := url.Parse(text); {
		case text == "":
		case err != nil || u.Scheme != "udp" && u.Scheme != "tcp" || u.Hostname() == "" || u.Path+u.RawQuery+u.Fragment != "":
			v.Fail("want udp://HOST:PORT or tcp://HOST:PORT, found %q", text)
		case checkURLPort(v, u.Port()):
			c.Network, c.Address = u.Scheme, net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "9060"))
		}
	})
	return section(
		key("collector", collector.matching(`^$|^(udp|tcp)://`), "Messages go to this collector. The port defaults to 9060.").without("off"),
		// The default is the one in Homer's own examples.
		key("capture_id", integer(&c.CaptureID, 0, math.MaxInt32), "Homer knows the gateway by this number.").or("2001"),
		key("password", password(&c.Password), "The gateway sends this as HEP's authentication key."),
		passwordEnvKey(&c.Password),
		key("reveal_restricted", boolean(&c.RevealRestricted), "Restricted numbers stay in the messages. Otherwise they are "+
			"overwritten, as in the console's captures. Credentials and media keys are always overwritten."),
	).thenIfValid(func(v value) {
		if c.Address != "" {
			*to = c
		} else if v.HasKeys() {
			v.Warn(`there is no "collector", so nothing is sent`)
		}
	})
}
