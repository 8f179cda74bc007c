package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// validate reads YAML with its types, as an editor does.
func validate(s *jsonschema.Schema, text string) error {
	var typed any
	if err := yaml.Unmarshal([]byte(hideColons(text)), &typed); err != nil {
		return err
	}
	asJSON, err := json.Marshal(typed)
	if err != nil {
		return err
	}
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(showColons(string(asJSON))))
	if err != nil {
		return err
	}
	return s.Validate(document)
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
	yamlBlock, ofTrunk := regexp.MustCompile("(?s)```yaml\n(.*?)```"), regexp.MustCompile(`^(numbers|tables|headers):`)
	otherProgram := regexp.MustCompile(`(?m)^(scrape_configs|rule_files|groups|services):`)
	for path, page := range filesOf(t, "README.md", "docs/*.md", "docs/*/*.md") {
		for _, block := range yamlBlock.FindAllStringSubmatch(page, -1) {
			text := block[1]
			if ofTrunk.MatchString(text) {
				text = "trunks:\n  a:" + strings.ReplaceAll("\n"+text, "\n", "\n    ")
			}
			if strings.HasPrefix(strings.TrimSpace(text), "- {from:") {
				text = "routes:\n" + text
			}
			if err := validate(s, text); err != nil && !otherProgram.MatchString(text) {
				t.Errorf("%s: %v\n%s", path, err, block[1])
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
