package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	textunicode "golang.org/x/text/encoding/unicode"
)

const secret = "0123456789abcdef"

func saved(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inUTF16(text string) string {
	text, _ = textunicode.UTF16(textunicode.LittleEndian, textunicode.UseBOM).NewEncoder().String(text)
	return text
}

func TestTokenFromTheEnvironment(t *testing.T) {
	const file = "admin: {listen: 0.0.0.0:8080, token_env: ISTHMUS_TEST_TOKEN}"
	t.Setenv("ISTHMUS_TEST_TOKEN", secret+"\n")
	if got := mustParse(t, file).Admin.Token; got != secret {
		t.Errorf("the token is %q", got)
	}
	t.Setenv("ISTHMUS_TEST_TOKEN", "")
	if got := mustParse(t, file).Unset; len(got) != 1 {
		t.Errorf("unset are %v", got)
	}
	for value, want := range map[string]string{"sesame": "16 to 512", "  ": "only blanks"} {
		t.Setenv("ISTHMUS_TEST_TOKEN", value)
		if got := said(file); !strings.Contains(got, want) || strings.Contains(got, "sesame") {
			t.Errorf("%q: %s", value, got)
		}
	}
}

func TestAccessIsFoundInABrokenFile(t *testing.T) {
	const section = "admin:\n  listen: 127.0.0.1:5060\n\n# who may ask\n  token: " + secret + "\n"
	for name, text := range map[string]string{
		"alone":             section,
		"a missing table":   section + "trunks: {a: {numbers: {ported: none.csv}}}",
		"an unknown key":    section + "  tsl: {}\nlgo: {}",
		"a key twice":       "log: {}\nlog: {}\n" + section,
		"an anchor":         "x-a: &a {listen: 127.0.0.1:5060, token: " + secret + "}\nadmin: *a\nlog: *none",
		"an open bracket":   "trunks: [\n" + section + "routes: {",
		"an open quote":     section + "trunks: \"a",
		"a tab":             "trunks:\n\ta: {}\n" + section,
		"a code page":       "# v\xe4xel\n" + section + "# v\xe4xel",
		"braces":            "admin: {\n  listen: 127.0.0.1:5060, token: " + secret + "\n}\ntrunks: [",
		"UTF-16 and CRLF":   inUTF16(strings.ReplaceAll(section+"trunks: [", "\n", "\r\n")),
		"a mark, and a tab": "\ufeff" + section + "trunks:\n\ta:",
	} {
		got, err := LoadAccess(saved(t, text))
		if err != nil || got.Listen.String() != "127.0.0.1:5060" || got.Token != secret {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestAccessFaults(t *testing.T) {
	for text, want := range map[string]string{
		"log: {}\nadmin: {listen: 8080}":                           ":2:17: admin.listen: want an address and a port",
		"log: {}\nadmin: {listen: [":                               "invalid YAML",
		"admin: *none":                                             "no anchor above",
		"admin: {listen: 127.0.0.1:1, tls: {certificate: no.pem}}": "no.pem",
	} {
		if _, err := LoadAccess(saved(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTokenFile(t *testing.T) {
	for _, text := range []string{secret, secret + "\r\n", "\ufeff" + " " + secret + "\n\n", inUTF16(secret + "\r\n")} {
		if got, err := LoadToken(saved(t, text)); got != secret {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for _, text := range []string{"", secret + "\n" + secret} {
		if _, err := LoadToken(saved(t, text)); err == nil || strings.Contains(err.Error(), secret) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzAccess(f *testing.F) {
	f.Add([]byte("trunks: [\nadmin:\n  listen: 127.0.0.1:1\n  token: " + secret))
	f.Fuzz(func(t *testing.T, text []byte) {
		if strings.Contains(string(text), "certificate") {
			t.Skip("it would open a file")
		}
		for _, text := range [][]byte{text, adminLines(text)} {
			if a, err := parseAccess("f", text); err == nil && a.Token != "" && CheckToken(a.Token) != nil {
				t.Errorf("took the token %q", a.Token)
			}
		}
	})
}
