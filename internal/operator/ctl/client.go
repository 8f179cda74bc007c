package ctl

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os/user"
	"syscall"
	"time"

	"github.com/isthmus/isthmus/internal/operator/admin"
)

const (
	connectTime  = 5 * time.Second
	responseTime = 30 * time.Second
	// maxResponse has room for four million calls.
	maxResponse = 1 << 30
)

// Client runs commands against one gateway. Its errors are fit for a terminal.
type Client struct {
	// Out gets the results, as the API's own JSON if JSON is set. Err gets progress, warnings
	// and the problems of a refused configuration.
	Out, Err io.Writer
	JSON     bool

	target
	http http.Client
	user string // the local user's name, for the gateway's audit log
}

// New returns a client for the gateway that the options name. It opens no connection.
func New(o Options) (*Client, error) {
	c := new(Client)
	if err := c.find(o); err != nil {
		return nil, err
	}
	if u, err := user.Current(); err == nil {
		c.user = printable(u.Username)
	}
	// The client uses no proxy and follows no redirect, so the token goes only to the address that was named.
	c.http.Transport = &http.Transport{
		DialContext: (&net.Dialer{Timeout: connectTime}).DialContext, TLSClientConfig: &c.tls, DisableKeepAlives: true,
	}
	c.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return c, nil
}

// request is one request to the admin API.
type request struct {
	method, path string
	query        url.Values
	// timeout, if it is longer than responseTime, is how long the response may take.
	timeout time.Duration
}

func get(path string) request { return request{method: http.MethodGet, path: path} }

func post(path string) request { return request{method: http.MethodPost, path: path} }

func trunkPath(name string) string { return "/api/trunks/" + url.PathEscape(name) }

// response is the gateway's response to a request.
type response struct {
	header http.Header
	body   []byte
}

// do sends a request and decodes the response into value. If the gateway refuses the request, it prints the details.
func (c *Client) do(ctx context.Context, r request, value any) (response, error) {
	status, a, err := c.roundTrip(ctx, r)
	if err != nil {
		return a, c.connectionError(err)
	}
	var refusal admin.Error
	switch {
	case status == http.StatusOK && json.Unmarshal(a.body, value) == nil:
		return a, nil
	case status/100 == 2, json.Unmarshal(a.body, &refusal) != nil, refusal.Message == "":
		return a, c.unexpectedResponse(status, a)
	case c.JSON:
		c.printJSON(a)
	default:
		for _, problem := range refusal.Problems {
			fmt.Fprintln(c.Err, printable(problem))
		}
	}
	switch {
	case status != http.StatusUnauthorized:
		return a, &admin.Error{Status: status, Message: printable(refusal.Message)}
	case c.token == "":
		return a, fmt.Errorf("the gateway at %s needs its token: %s", c.url, c.tokenFrom)
	default:
		return a, fmt.Errorf("the gateway at %s refuses the token from %s", c.url, c.tokenFrom)
	}
}

func (c *Client) roundTrip(ctx context.Context, r request) (status int, a response, err error) {
	ctx, cancel := context.WithTimeout(ctx, max(r.timeout, responseTime))
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, r.method, c.url+r.path, nil)
	if err != nil {
		return 0, a, err
	}
	req.URL.RawQuery = r.query.Encode()
	req.Header.Set("From", c.user)
	if c.token != "" {
		req.Header.Set("Authorization", "Bearer "+c.token)
	}
	res, err := c.http.Do(req)
	if err != nil {
		return 0, a, err
	}
	defer res.Body.Close()
	a.header = res.Header
	a.body, err = io.ReadAll(io.LimitReader(res.Body, maxResponse))
	return res.StatusCode, a, err
}

func (c *Client) connectionError(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch cause := printable(err.Error()); {
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("nothing listens at %s: the gateway is not running, or has another admin.listen (give -c FILE or --admin URL)", c.url)
	case untrusted:
		return fmt.Errorf("the certificate of %s is not trusted (--ca FILE adds an authority): %s", c.url, cause)
	default:
		return fmt.Errorf("no answer from %s: %s", c.url, cause)
	}
}

// unexpectedResponse describes a response that does not come from a gateway's admin API.
func (c *Client) unexpectedResponse(status int, a response) error {
	if bytes.Contains(a.body, []byte("HTTP request to an HTTPS server")) {
		return fmt.Errorf("%s wants TLS: write https://", c.url)
	}
	return fmt.Errorf("%s does not answer as a gateway's admin API does: %d %s", c.url, status, http.StatusText(status))
}

// show sends a request, and prints the response as JSON or through forPeople.
func show[T any](ctx context.Context, c *Client, r request, forPeople func(T, http.Header)) error {
	var value T
	a, err := c.do(ctx, r, &value)
	switch {
	case err != nil:
	case c.JSON:
		c.printJSON(a)
	default:
		forPeople(value, a.header)
	}
	return err
}
