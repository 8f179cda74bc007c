package sip_test

import (
	"errors"
	"log/slog"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

// site is a cluster in memory, between a carrier and the phones of the user alice.
type site struct {
	t       *testing.T
	carrier *siptest.Peer
	// floating is an address that all later nodes listen on, and holder the one that has it.
	floating netip.AddrPort
	holder   atomic.Pointer[member]
	refusals refusalLog   // of all nodes
	packets  atomic.Int32 // counts those that nodes have sent

	mu      sync.Mutex
	nodes   map[string]*member
	sockets map[netip.AddrPort]*siteSocket
	records map[string][]byte // the store
	cut     bool              // no node reaches another, or the store
	missed  []func()
}

func inCluster(t *testing.T, test func(s *site)) {
	synctest.Test(t, func(t *testing.T) {
		s := &site{t: t, nodes: map[string]*member{}, sockets: map[netip.AddrPort]*siteSocket{}, records: map[string][]byte{}}
		s.carrier = s.peer("127.0.0.2", false)
		test(s)
		synctest.Wait()
		for _, n := range s.living() {
			equal(t, "the dialogs left at "+n.name, n.server.Dialogs(), 0)
		}
	})
}

func (s *site) living() []*member {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.nodes))
}

func (s *site) isCut() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.cut
}

// setCut begins or ends an outage of whatever joins the nodes.
func (s *site) setCut(cut bool) {
	synctest.Wait()
	s.mu.Lock()
	missed := s.missed
	s.cut, s.missed = cut, nil
	s.mu.Unlock()
	for _, share := range missed {
		share()
	}
	synctest.Wait()
}

// member is a node. It implements sip.Cluster.
type member struct {
	*site
	latest  keeper
	name    string
	addr    netip.AddrPort
	listen  []sip.Endpoint
	server  *sip.Server
	calls   *call.Switch
	receive sip.Datagrams
	work    chan func()
	dead    chan struct{}
	deaf    atomic.Bool // it has died, and the others do not know yet
}

var phones = interwork.Profile{Plan: swedish}

func (n *member) config(password string) sip.Config {
	return sip.Config{
		Listen: n.listen, Cluster: n, Refused: n.refusals.add,
		Logger: slog.New(slog.NewTextHandler(&gateway{t: n.t}, &slog.HandlerOptions{Level: slog.LevelError})),
		Trunks: []sip.Trunk{
			{Name: "carrier", Profile: plain, Peers: []sip.Endpoint{must(sip.ParseEndpoint(n.carrier.URL()))}},
			{Name: "phones", Profile: phones, Users: []sip.User{{Name: "alice", Password: password, Number: must(plain.Parse(number))}}},
		},
	}
}

func (s *site) node(name string) *member { return s.nodeAt(name, s.floating, password) }

// nodeAt starts a node, on any free address if that is zero.
func (s *site) nodeAt(name string, addr netip.AddrPort, password string) *member {
	n := &member{site: s, name: name, work: make(chan func(), 4096), dead: make(chan struct{})}
	if !addr.IsValid() { // the same port may be free again, so each has a host of its own
		addr = netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 9, name[0]}), 0)
	}
	n.listen = []sip.Endpoint{{Transport: sip.UDP, Host: addr.Addr().String(), Port: addr.Port()}}
	server, err := sip.Listen(s.t.Context(), n.config(password))
	if errors.Is(err, syscall.EADDRNOTAVAIL) {
		s.t.Skipf("%s is no address of this host: add it to the loopback interface", addr.Addr())
	}
	n.server = must(server, err)
	n.addr = netip.AddrPortFrom(addr.Addr(), n.server.Listeners()[0].Port)
	equal(s.t, "the error in closing its socket", n.server.Float(n.hasAddress), nil)
	n.calls = must(call.NewSwitch(call.Config{
		Trunks: []call.Trunk{
			{Name: "carrier", Profile: plain, Dialer: n.server.Dialer("carrier")}, {Name: "phones", Profile: phones, Dialer: n.server.Dialer("phones")},
		},
		Routes: []call.Route{{From: "carrier", To: []string{"phones"}}, {From: "phones", To: []string{"carrier"}}}, Keeper: n,
	}))
	n.receive = n.server.ServeInMemory(n.calls, n.transmit)
	go func() {
		for {
			select {
			case f := <-n.work:
				f()
			case <-n.dead:
				return
			}
		}
	}()
	s.t.Cleanup(n.kill)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.nodes[name] = n
	for _, record := range s.records {
		must(n.server.Learn(record))
	}
	return n
}

// Keep gives each call a keeper of its own, and remembers the latest.
func (n *member) Keep(c *call.Kept) call.Tenure {
	n.latest.call = c
	return new(keeper).Keep(c)
}

func (n *member) hasAddress() bool {
	holder := n.holder.Load()
	return holder == nil || holder == n
}

func (n *member) kill() {
	synctest.Wait()
	n.mu.Lock()
	alive := n.nodes[n.name] == n
	if alive {
		delete(n.nodes, n.name)
	}
	n.mu.Unlock()
	if alive {
		close(n.dead)
		n.deaf.Store(true)
		_ = n.server.Close() // its socket is closed already
	}
}

// dieFor kills the node, and has another resume its latest call.
func (n *member) dieFor(heir *member) {
	state := n.latest.save(n.t)
	n.latest.call.Do(n.latest.call.Abandon)
	n.kill()
	heir.resume(state)
}

func (n *member) resume(state []byte) {
	must(n.calls.Restore(stored.Reader(state), false, n.server)).Resume("ID", n)
}

func (n *member) reload(password string) {
	must(n.server.Prepare(n.t.Context(), n.config(password))).Commit(n.calls.Routing())
}

// registered returns the node of each registration that this one knows of, the latest first.
func (n *member) registered() (nodes string) {
	synctest.Wait()
	for _, r := range n.server.Registrations("phones") {
		nodes += r.Node
	}
	return nodes
}

func (n *member) Name() string { return n.name }

func (*member) Secret() string { return "of the site" }

func (n *member) Others() (names []string) {
	for _, other := range n.living() {
		if other != n && !n.isCut() {
			names = append(names, other.name)
		}
	}
	return names
}

func (n *member) Send(to string, packet []byte) {
	n.packets.Add(1)
	for _, other := range n.living() {
		if other != n && (to == "" || to == other.name) && !n.isCut() && !other.deaf.Load() {
			other.work <- func() { equal(n.t, "the error in a packet", other.server.Hear(packet), nil) }
		}
	}
}

func (n *member) Changed(user string) {
	n.work <- func() {
		record, _ := n.server.Bindings(user)
		n.mu.Lock()
		cut := n.cut
		if cut {
			n.missed = append(n.missed, func() { n.Changed(user) })
		} else if record != nil {
			n.records[n.name+" "+user] = record
		}
		n.mu.Unlock()
		for _, other := range n.living() {
			if !cut && record != nil {
				must(other.server.Learn(record))
			}
		}
	}
}

func (n *member) transmit(data []byte, to netip.AddrPort) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch socket := n.sockets[to]; {
	case socket == nil:
		n.t.Errorf("%s sent to %s, where no peer is:\n%s", n.name, to, data)
	case n.hasAddress() && !n.deaf.Load() && (!socket.nat || socket.opened[n.addr]):
		socket.inbox <- siteDatagram{data, n.addr}
	}
}

type siteDatagram struct {
	data []byte
	from netip.AddrPort
}

// siteSocket is a peer's. Behind NAT, it hears only from where it has sent to.
type siteSocket struct {
	net.PacketConn // for the methods that no peer calls
	site           *site
	addr           netip.AddrPort
	nat            bool
	opened         map[netip.AddrPort]bool
	inbox          chan siteDatagram
	closed         chan struct{}
}

func (s *site) peer(host string, nat bool) *siptest.Peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	socket := &siteSocket{
		site: s, addr: netip.AddrPortFrom(netip.MustParseAddr(host), uint16(5070+len(s.sockets))), nat: nat,
		opened: map[netip.AddrPort]bool{}, inbox: make(chan siteDatagram, 4096), closed: make(chan struct{}),
	}
	s.sockets[socket.addr] = socket
	p := siptest.Attach(s.t, socket)
	p.Patience = time.Minute
	return p
}

// phone returns one that has registered at a node.
func (s *site) phone(at *member, nat bool) *siptest.Peer {
	p := s.peer("127.0.0.3", nat)
	p.Target = at.addr
	p.Register("alice", password)
	synctest.Wait()
	return p
}

func (s *siteSocket) LocalAddr() net.Addr { return net.UDPAddrFromAddrPort(s.addr) }

func (s *siteSocket) WriteTo(data []byte, addr net.Addr) (int, error) {
	to := addr.(*net.UDPAddr).AddrPort()
	s.site.mu.Lock()
	s.opened[to] = true
	s.site.mu.Unlock()
	for _, n := range s.site.living() {
		if n.addr == to && n.hasAddress() && !n.deaf.Load() {
			n.receive(data, s.addr)
		}
	}
	return len(data), nil
}

func (s *siteSocket) ReadFrom(buffer []byte) (int, net.Addr, error) {
	select {
	case d := <-s.inbox:
		return copy(buffer, d.data), net.UDPAddrFromAddrPort(d.from), nil
	case <-s.closed:
		return 0, nil, net.ErrClosed
	}
}

func (s *siteSocket) Close() error {
	close(s.closed)
	return nil
}
