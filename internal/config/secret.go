package config

import (
	"fmt"
	"os"
	"regexp"
	"strings"
)

// Messages quote keys and values, and a slip can put a password into either.
var (
	// strayPassword is a line "password xyz" that has run into another value,
	// or the user and password of a URL.
	strayPassword = regexp.MustCompile(`(?is)password[\s:=]|(^|\s)(token|secret)[\s:=]|://.*@|^[^/]*:.*@`)
	plainKey      = regexp.MustCompile(`^[^:=\s]*$`)
	variableName  = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
)

// describeKey names a key for a message. Of {password:xyz}, which YAML reads as
// one key, it shows the start.
func describeKey(key string) string {
	if plainKey.MatchString(key) {
		return fmt.Sprintf("key %q", key)
	}
	end := strings.IndexAny(key, ":= \t\n\f\r")
	return fmt.Sprintf("key %q", key[:end+1]+"...")
}

// password reads a password from the file.
func (r *reader) password(v value) string {
	if v.kind == null || v.kind == scalar && strings.TrimSpace(v.text) == "" {
		r.fail(v, "the password is empty; one that starts with # or & needs quotes")
	} else if r.expect(v, scalar) && strings.ContainsAny(v.text, "\r\n") {
		r.fail(v, "the password holds a line break")
	}
	return v.text
}

// passwordFromEnv reads the name of a variable, and returns the password in it.
func (r *reader) passwordFromEnv(v value) string {
	name, ok := r.text(v)
	if !ok {
		return ""
	}
	if !variableName.MatchString(name) {
		r.fail(v, "want the name of an environment variable: letters, digits and _, with no $")
		return ""
	}
	password := os.Getenv(name)
	if password == "" {
		r.config.Unset = append(r.config.Unset, r.problem(v, "the environment variable %s is not set, or empty", name))
	}
	return password
}

// withPassword reads a mapping that needs a password, beside other keys.
func (r *reader) withPassword(v value, noun string, password *string, others ...field) {
	clean := r.clean(func() {
		r.fields(v, append([]field{
			{"password", func(v value) { *password = r.password(v) }},
			{"password_env", func(v value) { *password = r.passwordFromEnv(v) }},
		}, others...)...)
	})
	_, inFile := v.get("password")
	variable, inEnv := v.get("password_env")
	switch {
	case inFile && inEnv:
		r.fail(variable, `give "password" or "password_env", not both`)
	case !inFile && !inEnv && clean:
		r.fail(v, `the %s needs a "password" or a "password_env"`, noun)
	}
}
