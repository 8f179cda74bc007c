package config

import (
	"strings"
	"testing"
)

func TestConsoleKeys(t *testing.T) {
	c, err := Parse("t.yaml", []byte("console: {history_mb: 0}\ntracing: {ui: 'https://jaeger.example/ui/'}"))
	if err != nil || c.Console.HistoryMB != 0 || c.Tracing.UI != "https://jaeger.example/ui" {
		t.Errorf("got %+v, %v", c, err)
	}
	for _, ui := range []string{"javascript:alert(1)", "jaeger:16686", "http://", "http://me@jaeger", "http://jaeger/?a", "http://jaeger/#"} {
		if _, err := Parse("t.yaml", []byte("tracing: {ui: '"+ui+"'}")); err == nil || !strings.Contains(err.Error(), "tracing.ui") {
			t.Errorf("%s: got %v", ui, err)
		}
	}
}
