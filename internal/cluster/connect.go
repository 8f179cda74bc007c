package cluster

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"
)

// dial returns a connection, which may be yet to come about.
func (n *Node) dial(options ...nats.Option) (*nats.Conn, error) {
	c := n.config
	login, err := c.login(n.renewed.Load)
	if err != nil {
		return nil, err
	}
	options = append(options,
		login, nats.Name("isthmus "+c.Node), nats.IgnoreDiscoveredServers(),
		// A server that has gone silent is left for another within the lease, and no failure is final.
		nats.PingInterval(n.beat()), nats.MaxPingsOutstanding(2), nats.Timeout(2*n.beat()), nats.FlusherTimeout(2*n.beat()),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(n.beat()/2), nats.ReconnectJitter(n.beat()/4, n.beat()/4),
		nats.ReconnectBufSize(-1), // what could not be sent is written anew, as it is by then
	)
	if c.TLS {
		options = append(options, security(n.renewed.Load))
	}
	return nats.Connect(strings.Join(c.Servers, ","), options...)
}

func (n *Node) connect() (err error) {
	n.Renew(n.config)
	note := func(_ *nats.Conn, err error) {
		if err != nil {
			n.problem.Store(&err)
		}
	}
	connected := func(*nats.Conn) { n.tickDue.raise() }
	n.conn, err = n.dial(
		nats.ConnectHandler(connected), nats.ReconnectHandler(connected),
		nats.DisconnectErrHandler(note), nats.ReconnectErrHandler(note),
		nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) { note(conn, err) }),
	)
	if err != nil {
		return fmt.Errorf("cluster: %w", err)
	}
	if n.js, err = jetstream.New(n.conn, jetstream.WithPublishAsyncTimeout(2*n.beat())); err == nil {
		_, err = n.conn.Subscribe(n.newsSubject(), func(m *nats.Msg) { n.hear(string(m.Data)) })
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

// News only hastens what a node would find in the bucket anyway, so it may be lost.
func (n *Node) newsSubject() string { return "isthmus." + n.config.Name + ".news" }

// tell has the others look at a call, or with "" at the leases.
func (n *Node) tell(id string) { _ = n.conn.Publish(n.newsSubject(), []byte(id)) }

func (n *Node) hear(id string) {
	if id == "" {
		if n.leaving.Load() == nil { // or two that leave would wake each other for ever
			n.tickDue.raise()
		}
	} else if t := n.find(id); t != nil {
		t.suspect.Store(true)
		t.Changed()
	}
}

// explain replaces the error of a request by that of the connection, if that is down.
func (n *Node) explain(err error) error {
	if problem := n.problem.Load(); problem != nil && !n.conn.IsConnected() {
		return *problem
	}
	return err
}
