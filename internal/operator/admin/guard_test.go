package admin

import (
	"context"
	"encoding/base64"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const (
	secret    = "0123456789abcdef"
	withToken = "admin: {token: " + secret + "}"
)

func basic(user, password string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func newRequest(line string, body io.Reader, headers ...string) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, "http://localhost:8080"+path, body)
	for _, header := range headers {
		if name, value, _ := strings.Cut(header, ": "); name == "Host" {
			r.Host = value
		} else if name != "" {
			r.Header.Set(name, value)
		}
	}
	return r
}

func TestGuard(t *testing.T) {
	const bearer, link = "Authorization: Bearer " + secret, "Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: document"
	for _, tt := range []struct {
		config, line, headers string
		want                  int
	}{
		{withToken, "GET /api/status", "", 401},
		{withToken, "GET /", "", 401},
		{withToken, "GET /api/none", "", 401},
		{withToken, "GET /healthz/../api/status", "", 401},
		{withToken, "GET /api/status?token=" + secret, "", 401},
		{withToken, "GET /api/status", bearer + "0", 401},
		{withToken, "GET /api/status", bearer[:len(bearer)-1], 401},
		{withToken, "GET /api/status", basic(secret, ""), 401},
		{withToken, "GET /api/status", bearer, 200},
		{withToken, "GET /api/status", "Authorization: bearer  " + secret, 200},
		{withToken, "GET /", basic("anyone", secret) + "|Host: gateway.example", 200},
		{withToken, "GET /healthz", "Host: 192.0.2.1", 200},
		{withToken, "GET /readyz", "", 200},
		{withToken, "POST /", basic("", secret) + "|Origin: http://other.example", 403},

		{"", "GET /api/status", bearer, 200},
		{"", "GET /", "Host: rebound.example|Sec-Fetch-Site: same-origin", 403},
		{"", "POST /", "Sec-Fetch-Site: same-origin", 200},
		{"", "POST /", "Origin: http://localhost:8080", 200},
		{"", "POST /", "Origin: null", 403},
		{"", "POST /", link, 403},
		{"", "GET /", link, 200},
		{"", "GET /", "Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: iframe", 403},
		{"", "GET /api/calls", link, 403},
		{"", "GET /api/calls", "Sec-Fetch-Site: none", 200},
		{"", "GET /api/calls", "Sec-Fetch-Site: same-site", 403},
		{"", "GET /api/calls", "Origin: http://localhost:3000", 403},
	} {
		s := sources(t, tt.config)
		s.Routes = map[string]http.Handler{"/": http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})}
		w, log := serve(s, newRequest(tt.line, nil, strings.Split(tt.headers, "|")...))
		if asks := strings.HasPrefix(w.Header().Get("WWW-Authenticate"), "Basic "); w.Code != tt.want || asks != (tt.want == 401) {
			t.Errorf("%+v: got %d, %v", tt, w.Code, w.Header())
		}
		if strings.Contains(log+w.Body.String(), secret[:8]) {
			t.Errorf("%+v: the token shows in %s%s", tt, log, w.Body)
		}
	}
}

// A listener outlasts a reload, which may have taken the token away.
func TestWithoutATokenOnlyLoopbackIsServed(t *testing.T) {
	r := newRequest("GET /api/calls", nil)
	r = r.WithContext(context.WithValue(r.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)}))
	if w, _ := serve(sources(t, ""), r); w.Code != http.StatusForbidden {
		t.Errorf("got %d", w.Code)
	}
}

func TestBodies(t *testing.T) {
	const form = "Content-Type: application/x-www-form-urlencoded"
	large := "a=" + strings.Repeat("1", maxBody)
	for _, tt := range []struct {
		body   io.Reader
		header string
		want   int
	}{
		{strings.NewReader(large), form, 413},
		{io.MultiReader(strings.NewReader(large)), form, 413}, // of unknown length
		{strings.NewReader(`{"wait":true}`), "Content-Type: application/json", 415},
		{strings.NewReader("wait=1"), form, 400},
	} {
		if w, _ := serve(sources(t, ""), newRequest("POST /api/reload", tt.body, tt.header)); w.Code != tt.want {
			t.Errorf("got %d %s, want %d", w.Code, w.Body, tt.want)
		}
	}
}

func TestWrongTokensCannotFloodTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		handler := NewServer(sources(t, withToken), slog.New(slog.NewTextHandler(&log, nil))).Handler
		for range 300 {
			handler.ServeHTTP(httptest.NewRecorder(), newRequest("GET /", nil, basic("", "guess")))
			time.Sleep(10 * time.Millisecond)
		}
		if n := strings.Count(log.String(), `client=192.0.2.1:1234 error="the token is wrong"`); n != 3 {
			t.Errorf("%d lines in 3 s:\n%s", n, &log)
		}
	})
}

func TestConnectionsAreBounded(t *testing.T) {
	listener, err := Listen(t.Context(), sources(t, "admin: {listen: 127.0.0.1:0}").Config)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	var served net.Conn
	for i := range maxConnections + 1 {
		conn, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		if i < maxConnections {
			if served, err = listener.Accept(); err != nil {
				t.Fatal(err)
			}
			defer served.Close()
		}
	}
	freed := make(chan struct{})
	time.AfterFunc(20*time.Millisecond, func() { close(freed); served.Close() })
	last, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer last.Close()
	select {
	case <-freed:
	default:
		t.Error("one too many was served")
	}
}
