package telemetry

import (
	"fmt"
	"net/url"
	"os"
	"strconv"
	"strings"
)

// Collector returns the URL to which spans are posted, from [Config.OTLP] and the OTEL_*
// variables, or nil if there is none. The SDK's exporter would fall back to localhost, even
// after a malformed URL. Errors do not quote the URL, which may hold a token.
func Collector(configured string) (*url.URL, error) {
	if envIs("OTEL_SDK_DISABLED", "true") || envIs("OTEL_TRACES_EXPORTER", "none") {
		return nil, nil
	}
	for _, source := range []struct {
		name, text string
		isBase     bool
	}{
		{"the OTLP collector's address", configured, true},
		{"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", env("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), false},
		{"OTEL_EXPORTER_OTLP_ENDPOINT", env("OTEL_EXPORTER_OTLP_ENDPOINT"), true},
	} {
		if source.text == "" {
			continue
		}
		u, err := url.Parse(source.text)
		switch {
		case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
			return nil, fmt.Errorf("%s is not a URL such as http://127.0.0.1:4318", source.name)
		case u.User != nil || u.RawQuery != "":
			return nil, fmt.Errorf("%s has a user or a query: put credentials in OTEL_EXPORTER_OTLP_HEADERS", source.name)
		case source.isBase && !strings.HasSuffix(u.Path, tracesPath):
			u.Path, u.RawPath = strings.TrimSuffix(u.Path, "/")+tracesPath, ""
		}
		return u, nil
	}
	return nil, nil
}

const tracesPath = "/v1/traces"

func env(name string) string { return strings.TrimSpace(os.Getenv(name)) }

func envIs(name, value string) bool { return strings.EqualFold(env(name), value) }

// envCount reads a variable that holds a number.
func envCount(name string, unset int) (int, error) {
	const most = 10_000_000
	if env(name) == "" {
		return unset, nil
	}
	n, err := strconv.Atoi(env(name))
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("%s is %q: want a whole number from 1 to %d", name, env(name), most)
	}
	return n, nil
}
