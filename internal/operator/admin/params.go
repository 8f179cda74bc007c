package admin

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// params reads the parameters of a request's query and form, and keeps the first error.
type params struct {
	request *http.Request
	err     error
}

// paramsOf parses a request's parameters. It rejects any that is not known, so that a misspelt filter is not silently ignored.
func paramsOf(r *http.Request, known ...string) *params {
	p := &params{request: r}
	err := r.ParseForm()
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		p.err = errTooLarge
	} else if err != nil {
		p.fail("%v", err)
	} else if n, _ := r.Body.Read(make([]byte, 1)); n > 0 {
		p.err = refuse(http.StatusUnsupportedMediaType, "parameters go in the query, or in the form of a POST")
	}
	for name, values := range r.Form {
		switch {
		case len(known) == 0:
			p.fail("unknown parameter %q: this route takes none", name)
		case !slices.Contains(known, name):
			p.fail("unknown parameter %q: want %s", name, strings.Join(known, ", "))
		case len(values) > 1:
			p.fail("%s is given twice", name)
		}
	}
	return p
}

func (p *params) fail(format string, args ...any) {
	if p.err == nil {
		p.err = refuse(http.StatusBadRequest, format, args...)
	}
}

func (p *params) text(name string) string { return p.request.Form.Get(name) }

func (p *params) integer(name string, otherwise, low, high int) int {
	if p.text(name) == "" {
		return otherwise
	}
	n, err := strconv.Atoi(p.text(name))
	if err != nil || n < low || n > high {
		p.fail("%s: want a number from %d to %d, found %q", name, low, high, p.text(name))
	}
	return n
}

func (p *params) duration(name string, otherwise time.Duration) time.Duration {
	if p.text(name) == "" {
		return otherwise
	}
	d, err := time.ParseDuration(p.text(name))
	if err != nil || d < 0 {
		p.fail("%s: want a time such as 5s or 2h, found %q", name, p.text(name))
	}
	return d
}
