package cluster

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

// dial returns a connection without waiting for it to be established.
func (n *Node) dial(options ...nats.Option) (*nats.Conn, error) {
	c := n.config
	login, err := c.login(n.latestConfig.Load)
	if err != nil {
		return nil, err
	}
	options = append(options,
		login, nats.Name("isthmus "+c.Node), nats.IgnoreDiscoveredServers(),
		// A server that has gone silent is left for another within the lease, and no failure is final.
		nats.PingInterval(n.renewInterval()), nats.MaxPingsOutstanding(2), nats.Timeout(2*n.renewInterval()), nats.FlusherTimeout(2*n.renewInterval()),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(n.renewInterval()/2), nats.ReconnectJitter(n.renewInterval()/4, n.renewInterval()/4),
		// Nothing is buffered during an outage, because the state is written anew afterwards.
		nats.ReconnectBufSize(-1),
	)
	if c.TLS {
		options = append(options, tlsOption(n.latestConfig.Load))
	}
	return nats.Connect(strings.Join(c.Servers, ","), options...)
}

func (n *Node) connect() (err error) {
	n.Renew(n.config)
	note := func(_ *nats.Conn, err error) {
		if err != nil {
			n.connErr.Store(&err)
		}
	}
	connected := func(*nats.Conn) { wake.Signal(n.renewDue) }
	n.conn, err = n.dial(
		nats.ConnectHandler(connected), nats.ReconnectHandler(connected),
		nats.DisconnectErrHandler(note), nats.ReconnectErrHandler(note),
		nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) { note(conn, err) }),
	)
	if err != nil {
		return fmt.Errorf("cluster: %w", err)
	}
	if n.js, err = jetstream.New(n.conn, jetstream.WithPublishAsyncTimeout(2*n.renewInterval())); err == nil {
		_, err = n.conn.Subscribe(n.notifySubject(), func(m *nats.Msg) { n.onNotification(string(m.Data)) })
	}
	if err != nil {
		n.conn.Close()
		return fmt.Errorf("cluster: %w", err)
	}
	return nil
}

// CheckLogin reports what is wrong with the NKey or the Credentials.
func (c Config) CheckLogin() error {
	_, err := c.login(func() *Config { return &c })
	return err
}

func (c Config) login(current func() *Config) (nats.Option, error) {
	switch {
	case c.NKey != nil:
		key, public, err := userKey(c.NKey)
		if err != nil {
			return nil, err
		}
		return nats.Nkey(public, key.Sign), nil
	case c.Credentials != nil:
		return credentials(current)
	case c.Token != "":
		return nats.Token(c.Token), nil
	default:
		return nats.UserInfo(c.User, c.Password), nil
	}
}

func userKey(file []byte) (key nkeys.KeyPair, public string, err error) {
	if key, err = nkeys.ParseDecoratedUserNKey(file); err == nil {
		public, err = key.PublicKey()
	}
	if err != nil {
		return nil, "", errors.New("the file holds no seed of a user's NKey, which begins with SU")
	}
	return key, public, nil
}

// notifySubject carries notifications. They only hasten what a node would find in the bucket anyway, so they may be lost.
func (n *Node) notifySubject() string { return "isthmus." + n.config.Name + ".news" }

// notify has the other nodes check who owns a call. With an empty id it has them renew and read the leases.
func (n *Node) notify(id string) { _ = n.conn.Publish(n.notifySubject(), []byte(id)) }

func (n *Node) onNotification(id string) {
	if id == "" {
		// Two nodes that are leaving would otherwise wake each other for ever.
		if n.leaving.Load() == nil {
			wake.Signal(n.renewDue)
		}
	} else if t := n.find(id); t != nil {
		t.suspect.Store(true)
		t.Changed()
	}
}

// rootCause returns the connection's error in place of a request's, if the connection is down.
func (n *Node) rootCause(err error) error {
	if problem := n.connErr.Load(); problem != nil && !n.conn.IsConnected() {
		return *problem
	}
	return err
}
