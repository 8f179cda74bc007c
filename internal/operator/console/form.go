package console

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// form reads the parameters of a query, and keeps the first error.
type form struct {
	values url.Values // the parameters that have not been read yet
	err    error
}

func newForm(u *url.URL) *form {
	values, err := url.ParseQuery(u.RawQuery)
	return &form{values, err}
}

func (f *form) text(name string) string {
	defer f.values.Del(name)
	return strings.TrimSpace(f.values.Get(name))
}

// number returns a numeric parameter, and false if it is absent or empty.
func (f *form) number(name string, least, most int) (int, bool) {
	text := f.text(name)
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < least || n > most) {
		f.fail(name, "want a whole number from %d to %d, found %.40q", least, most, text)
	}
	return n, err == nil
}

func (f *form) choice(name string, choices ...string) string {
	text := f.text(name)
	if text != "" && !slices.Contains(choices, text) {
		f.fail(name, "want one of %s, found %.40q", strings.Join(choices, ", "), text)
	}
	return text
}

func (f *form) fail(name, format string, args ...any) {
	f.err = cmp.Or(f.err, fmt.Errorf("%s: %s", name, fmt.Sprintf(format, args...)))
}

// finish returns the first error. It rejects a parameter that was not read, so that a
// misspelt filter does not match every call.
func (f *form) finish() error {
	if unknown := slices.Sorted(maps.Keys(f.values)); f.err == nil && len(unknown) > 0 {
		return fmt.Errorf("there is no parameter %.40q", unknown[0])
	}
	return f.err
}
