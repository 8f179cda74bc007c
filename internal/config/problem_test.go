package config

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

// example is a file and all that is said about it.
type example struct{ name, text, want string }

// examples reads testdata/problems.txt.
func examples(t testing.TB) (list []example) {
	t.Helper()
	file, err := os.ReadFile("testdata/problems.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range strings.Split(yamlfile.LineEnds.Replace(string(file)), "\n== ")[1:] {
		name, rest, _ := strings.Cut(block, "\n")
		text, want, _ := strings.Cut("\n"+rest, "\n=>\n")
		list = append(list, example{name, strings.TrimPrefix(text, "\n"), strings.TrimSpace(want)})
	}
	return list
}

// said returns the errors of a file, or else its warnings.
func said(text string) string {
	cfg, err := Parse("f", []byte(text))
	if err != nil {
		return err.Error()
	}
	return regexp.MustCompile(`(?m)^f:`).ReplaceAllString(cfg.Warnings.Error(), "warning: f:")
}

// withKeys fills in the advice for an unknown key that a section's keys decide, so that a new key changes no example.
func withKeys(want string) string {
	sections := map[string]form{
		"admin":       adminSection(new(Admin), nil),
		"a SIP trunk": ofType(newReader("").sipTrunkKeys(new(trunk))...),
	}
	placeholder := regexp.MustCompile(`"(\w+)": <the keys of (.*)>`)
	return placeholder.ReplaceAllStringFunc(want, func(text string) string {
		match := placeholder.FindStringSubmatch(text)
		var names []string
		for _, k := range sections[match[2]].keys {
			names = append(names, k.name)
		}
		return fmt.Sprintf("%q: %s", match[1], suggest(match[1], names))
	})
}

func TestAnUnknownKeyLikeNoOtherListsThemAll(t *testing.T) {
	if got := suggest("port", []string{"listen", "token", "tls"}); got != "want listen, token or tls" {
		t.Error(got)
	}
}

func TestProblems(t *testing.T) {
	for _, e := range examples(t) {
		t.Run(e.name, func(t *testing.T) {
			if got, want := said(e.text), withKeys(e.want); got != want {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}

func TestNoMessageHoldsAPassword(t *testing.T) {
	users := []string{
		"u: sesame", "u: [sesame]", "u:sesame", "u: {password:sesame}", "u: {password sesame}", "u: {password=sesame: 1}",
		"u: {password: open,sesame}", "u: {password: a,sesame,sesame}", "u: {pasword: sesame}", "u: {password: [sesame]}",
		"u: {password: {sesame}}", "u: {password: sesame, password: sesame}", "u: {password: sesame, password_env: X}",
		"u: {password_env: open sesame}", "u: {password: sesame", "{u:sesame}", "{u:sesame, u:sesame}", "password: sesame",
		"u:\n        number: 1001\n          password sesame", "u:\n        password:sesame", "u:\n        password = sesame\n        number: 1",
		"u:\n        password: sesame\n       number: 1",
	}
	for start := range strings.FieldsSeq(`* & ! !! @ | > % # " ' "\ { [ - ? , :`) {
		users = append(users, "u:\n        password: "+start+"sesame\n        number: x", "u: {password: "+start+"sesame, number: x}")
	}
	files := []string{
		"tracing: {otlp: 'http://u:sesame@127.0.0.1'}", "tracing: {otlp: 'http://127.0.0.1?token=sesame'}",
		"trunks: {a: {peers: 'udp://u:sesame@127.0.0.1'}}", "trunks: {a: {peers: 'u:sesame@127.0.0.1'}}",
	}
	for _, user := range users {
		files = append(files, "trunks:\n  a:\n    users:\n      "+user+"\n")
	}
	for _, text := range files {
		if _, err := Parse("f", []byte(text)); err == nil || strings.Contains(err.Error(), "esame") {
			t.Errorf("%s\ngave: %v", text, err)
		}
	}
}

func TestBounds(t *testing.T) {
	var aliases, merges strings.Builder
	aliases.WriteString("x-0: &a0 [1, 2]\n")
	merges.WriteString("x-0: &a0 {k: v}\n")
	for i := range 80 {
		fmt.Fprintf(&aliases, "x-%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
		fmt.Fprintf(&merges, "x-%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n", i+1, i)
	}
	for name, tt := range map[string]struct{ text, want string }{
		"aliases":  {aliases.String(), "with its aliases written out, the file is larger than 32 MiB"},
		"merges":   {merges.String(), "with its aliases written out, the file is larger than 32 MiB"},
		"brackets": {"x-a: " + strings.Repeat("[", 10_000), "nested more than 32 deep"},
		"dashes":   {strings.Repeat("- ", 10_000), "nested more than 32 deep"},
		"size":     {strings.Repeat("\n", yamlfile.MaxSize+1), "the file is larger than 16 MiB"},
		"value":    {"sip: {realm: " + strings.Repeat("a", 2000) + "}", "the value is longer than 1024 bytes"},
	} {
		if got := said(tt.text); !strings.HasSuffix(got, tt.want) || strings.Contains(got, "\n") {
			t.Errorf("%s: got %.300s, want only: %s", name, got, tt.want)
		}
	}
}

func TestALongLineIsNotDeep(t *testing.T) {
	var routes []string
	for i := range 100 {
		routes = append(routes, fmt.Sprintf(`{"from":"a","prefix":"+%d","to":["a"]}`, 4400+i))
	}
	cfg := mustParse(t, `{"trunks":{"a":{"peers":["udp://127.0.0.1:5070"]}},"routes":[`+strings.Join(routes, ",")+"]}")
	if len(cfg.Routes) != 100 {
		t.Errorf("read %d routes of 100", len(cfg.Routes))
	}
}

func TestAnErrorInALongFileKeepsItsLine(t *testing.T) {
	for _, tt := range []struct {
		file           []byte
		from, to, want string
	}{
		{manyRoutes(300), `"+468400200"`, `"+468400200"x`, "f:607:"},
		{manyRoutes(300), `"+468400200"`, `"+468400199"`, "f:606:5: routes[200]: a route from"},
		{manyUsers(1000), "user200:", "oops\n      user200:", "f:607:7: invalid YAML"},
	} {
		if got := said(strings.Replace(string(tt.file), tt.from, tt.to, 1)); !strings.HasPrefix(got, tt.want) || strings.Contains(got, "\n") {
			t.Errorf("got %s, want %s", got, tt.want)
		}
	}
}
