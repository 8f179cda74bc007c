package config

import (
	"os"
	"regexp"
	"strings"

	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

var variableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// password is a secret that stands in the file. No message quotes it.
func password(to *string) form {
	return scalar("one line of text that is not empty", func(v value) {
		if v.Kind == yamlfile.Null || v.Kind == yamlfile.Scalar && strings.TrimSpace(v.Raw) == "" {
			v.Fail("the password is empty; one that starts with # or & needs quotes")
		} else if v.Expect(yamlfile.Scalar) && strings.ContainsAny(v.Raw, "\r\n") {
			v.Fail("the password holds a line break")
		}
		*to = v.Raw
	})
}

// passwordFromEnv is the name of an environment variable that holds a secret.
func passwordFromEnv(to *string) form {
	return text("the name of an environment variable", func(v value, name string) {
		if !variableName.MatchString(name) {
			v.Fail("want the name of an environment variable: letters, digits and _, with no $")
			return
		}
		*to = os.Getenv(name)
		if *to == "" {
			v.File.Unset = append(v.File.Unset, v.Problem("the environment variable %s is not set, or empty", name))
		}
	}).matching(variableName.String())
}

// passwordEnvKey declares the key that can stand in for "password".
func passwordEnvKey(to *string) declaration {
	return key("password_env", passwordFromEnv(to), "This variable holds the password, instead of `password`.").insteadOf("password")
}

func hasPassword(v value) bool { return v.Has("password") || v.Has("password_env") }

// needPassword returns a check that a section has a password.
func needPassword(noun string) func(value) {
	return func(v value) {
		if !hasPassword(v) {
			v.Fail(`the %s needs a "password" or a "password_env"`, noun)
		}
	}
}
