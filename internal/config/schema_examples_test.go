package config

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// validate reads YAML with its types, as an editor does.
func validate(s *jsonschema.Schema, text string) error {
	var typed any
	if err := yaml.Unmarshal([]byte(text), &typed); err != nil {
		return err
	}
	asJSON, err := json.Marshal(withTextKeys(typed))
	if err != nil {
		return err
	}
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(string(asJSON)))
	if err != nil {
		return err
	}
	return s.Validate(document)
}

// withTextKeys spells the numbers that are keys as text, as JSON needs.
func withTextKeys(v any) any {
	switch v := v.(type) {
	case map[any]any:
		converted := map[string]any{}
		for k, item := range v {
			converted[fmt.Sprint(k)] = withTextKeys(item)
		}
		return converted
	case map[string]any:
		for k, item := range v {
			v[k] = withTextKeys(item)
		}
	}
	return v
}

// manualExamples returns the manual's YAML examples of the gateway's configuration, by the path of their page.
func manualExamples(t *testing.T) map[string][]string {
	t.Helper()
	yamlBlock := regexp.MustCompile("(?s)```yaml(\n( *).*?)```")
	otherProgram := regexp.MustCompile(`(?m)^(scrape_configs|rule_files|groups|services):`)
	examples := map[string][]string{}
	read := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".md" {
			return err
		}
		page, err := os.ReadFile(path)
		for _, block := range yamlBlock.FindAllStringSubmatch(string(page), -1) {
			// An example may be indented as a whole, to show where in a file it belongs.
			if text := strings.ReplaceAll(block[1], "\n"+block[2], "\n")[1:]; !otherProgram.MatchString(text) {
				examples[path] = append(examples[path], text)
			}
		}
		return err
	}
	for _, start := range []string{"README.md", "docs"} {
		if err := filepath.WalkDir(filepath.Join(testenv.Root(t), start), read); err != nil {
			t.Fatal(err)
		}
	}
	if len(examples) == 0 {
		t.Fatal("the manual has no YAML example")
	}
	return examples
}

func filesOf(t *testing.T, patterns ...string) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), pattern))
		if len(paths) == 0 {
			t.Fatalf("there is no %s", pattern)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			files[path] = string(text)
		}
	}
	return files
}

func TestTheSchemaTakesTheExamples(t *testing.T) {
	t.Parallel()
	s := compileSchema(t)
	for path, text := range filesOf(t, "configs/*.yaml", "packaging/*.yaml", "packaging/compose/*.yaml") {
		if err := validate(s, text); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		const line = "# yaml-language-server: $schema=b2bua.schema.json\n"
		if filepath.Base(filepath.Dir(path)) == "configs" && !strings.HasPrefix(text, line) {
			t.Errorf("%s: start it with the line %s", path, line)
		}
	}
}

func TestTheSchemaTakesTheManual(t *testing.T) {
	t.Parallel()
	s := compileSchema(t)
	ofTrunk := regexp.MustCompile(`^(numbers|tables|headers):`)
	for path, examples := range manualExamples(t) {
		for _, text := range examples {
			if ofTrunk.MatchString(text) {
				text = "trunks:\n  a:" + strings.ReplaceAll("\n"+text, "\n", "\n    ")
			}
			if strings.HasPrefix(strings.TrimSpace(text), "- {from:") {
				text = "routes:\n" + text
			}
			if err := validate(s, text); err != nil {
				t.Errorf("%s: %v\n%s", path, err, text)
			}
		}
	}
}

func TestTheSchemaFindsTypicalMistakes(t *testing.T) {
	t.Parallel()
	s := compileSchema(t)
	const stp = "trunks: {a: {type: m3ua, peers: sctp://127.0.0.1, circuits: 1-15, opc: 1, "
	const bearer = "bearer: {type: static, address: 127.0.0.1, base_port: 30000}}}"
	for _, tt := range []struct{ right, was, becomes, said string }{
		{"log: {level: warn}", "log", "logging", "'logging' not allowed"},
		{"log: {level: warn}", "warn", "warning", "must be one of"},
		{"sip: {listen: udp://127.0.0.1:5060}", "udp://", "", "does not match pattern"},
		{"admin: {listen: 127.0.0.1:8080}", "127.0.0.1:", "", "want string"},
		{"limits: {calls: 10}", "10", "0", "minimum"},
		{"shutdown: {drain: 5m}", "5m", "5 minutes", "does not match pattern"},
		{"trunks: {a: {type: sip-i}}", "sip-i", "sipi", "must be one of"},
		{"trunks: {a: {peers: [udp://127.0.0.1]}}", "peers", "peer", "'peer' not allowed"},
		{"trunks: {a: {relay: true}}", "relay", "send_st", "'send_st' not allowed"},
		{"trunks: {a: {trusted: true}}", "true", "maybe", "want boolean"},
		{"trunks: {a: {numbers: {plan: se, origin: 074}}}", "se", "sweden", "must be one of"},
		{"trunks: {a: {users: {u: {password_env: SECRET}}}}", "SECRET", "$SECRET", "does not match pattern"},
		{"trunks: {a: }", "{a: }", "[a]", "want null or object"},
		{stp + "dpc: 0-0-2, " + bearer, "dpc: 0-0-2, ", "", "missing property 'dpc'"},
		{stp + "dpc: 2, " + bearer, "dpc: 2", "dpc: 16384", "maximum"},
		{stp + "dpc: 2, " + bearer, "static", "mgcp", "missing property 'gateway'"},
		{"trunks: {a: {peers: udp://127.0.0.1}}\nroutes: [{from: a, to: a}]", ", to: a", "", "missing property 'to'"},
		{"trunks: {a: {peers: udp://127.0.0.1}}\nroutes: [{from: a, to: a, numbers: {rn: 123}}]", "rn: 123", "plan: se", "'plan' not allowed"},
		{"x-usual: &u {trusted: true}\ntrunks: {a: {<<: *u}}", "x-usual", "usual", "'usual' not allowed"},
	} {
		if _, err := Parse("b2bua.yaml", []byte(tt.right)); err != nil || validate(s, tt.right) != nil {
			t.Errorf("%s: the reader says %v, and the schema %v", tt.right, err, validate(s, tt.right))
		}
		wrong := strings.Replace(tt.right, tt.was, tt.becomes, 1)
		if _, err := Parse("b2bua.yaml", []byte(wrong)); err == nil {
			t.Errorf("%s: the reader takes it", wrong)
		}
		if err := validate(s, wrong); err == nil || !strings.Contains(err.Error(), tt.said) {
			t.Errorf("%s: the schema says %v, want %q", wrong, err, tt.said)
		}
	}
}
