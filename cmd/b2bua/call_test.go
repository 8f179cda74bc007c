package main

import (
	"strings"
	"testing"
)

func TestCallAndAnswerRefuseBeforeTheyOpenAnything(t *testing.T) {
	const peer = "--peer udp://127.0.0.1:9 "
	for line, want := range map[string]struct {
		status int
		text   string
	}{
		"call 1001":                        {exitUsage, "say where to call"},
		"call " + peer + "--far-end 1001":  {exitUsage, "--far-end needs -c"},
		"call " + peer + "--rate NaN 1001": {exitUsage, "--rate"},
		"call " + peer + "--count 0 1001":  {exitUsage, "--count"},
		"call " + peer + "--type e1 1001":  {exitUsage, "needs -c and --trunk"},
		"call " + peer + "112":             {exitRefused, "add --emergency"},
		"call -c f 1001":                   {exitUsage, "trunk"},
		"answer --cause 128":               {exitUsage, "want 1 to 127"},
		"answer --cause 17 --silent":       {exitUsage, "silent"},
		"answer --rtp-ports 30001-30002":   {exitUsage, "an even port and the next"},
		"answer --allow everyone":          {exitUsage, "want an IP address"},
		"answer --set colour=red":          {exitUsage, "colour"},
		"answer --listen 5080":             {exitRefused, "--listen"},
	} {
		var out strings.Builder
		if status := execute(t.Context(), strings.Fields(line), nil, &out, &out); status != want.status || !strings.Contains(out.String(), want.text) {
			t.Errorf("%s: status %d, and %q", line, status, &out)
		}
	}
}
