// Package sip provides the SIP and SIP-I legs of a call, over UDP, TCP and TLS, and a registrar for softphones.
//
// A program calls [Listen], builds a [call.Switch] from each trunk's [Server.Dialer], and hands that to
// [Server.Serve].
//
// The two legs of a call share no header. Every message is built afresh from what package interwork gives,
// so nothing crosses by oversight.
//
// # Structure
//
// This package assigns each request to a trunk or a user (dispatch.go), and runs the legs. A leg (leg.go)
// is set up as the recipient of an INVITE (incoming.go) or as its sender (outgoing.go). It sends and
// receives for the packages under internal, which hold the state of each procedure:
//
//   - transport has the sockets, wire the message syntax, and transaction the retransmissions (RFC 3261 17).
//   - dialog has the tags, CSeqs and routes of a dialog (RFC 3261 12).
//   - offeranswer has a dialog's SDP and the offers that wait to be sent (RFC 3264).
//   - sessiontimer has a dialog's session timer (RFC 4028).
//   - peer has the addresses and health of a trunk's peers (RFC 3263), and our registration with them.
//   - registrar has the users' logins and bindings (RFC 3261 10, 22).
//   - forward passes messages between the nodes of a cluster, in the packets of package tunnel.
//
// # What comes from sipgo
//
// [github.com/emiago/sipgo/sip] parses the start line of each message, with its Request-URI, and names the
// methods. Header lines are read and written by internal/wire, because sipgo's header parsers reject or mangle
// forms such as "; TAG=1".
//
// The sockets and transactions are this package's own, for two reasons:
//
//   - Overload control. The reader of a socket must know that it has fallen behind, and then refuse new calls
//     before a goroutine or a transaction exists for them. sipgo does not expose a socket's backlog.
//   - Memory. sipgo's transactions keep whole messages for up to 32 s after the final response. Ours keep
//     only the octets that they may have to send again.
//
// Message order is not a reason. sipgo's transaction layer gives each message a goroutine, so a 180 can lose the
// race to its 200, and its ACM with it. But a handler that is added with TransportLayer().OnMessage runs on the
// reader, and sees the messages in wire order.
//
// Having its own layers also spares the package these traits of sipgo v1.7.4:
//
//   - The transaction layer answers a CANCEL itself.
//   - A client transaction sleeps for 4 s under its lock before it acknowledges a retransmitted failure.
//   - On TCP, a read that holds only NULs is dropped, and the last octet of an ISUP body may be such a read.
//     Only a wrapper around the connection avoids that.
//   - On TCP, a line that cannot be parsed closes the connection, which other calls share. Other header
//     parsers avoid that in part.
//   - On UDP, a request that cannot be parsed gets no 400. It is logged whole, restricted numbers included,
//     unless the logger is replaced.
//   - On UDP, a message of more than 1,300 octets is not sent, unless a variable is raised for the whole process.
package sip
