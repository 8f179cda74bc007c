package transport

// Fault is why the layer has turned a peer's connection or data away.
type Fault uint8

// These are the faults.
const (
	TooManyConnections Fault = iota
	HandshakeFailed          // The handshake of a TLS connection that the peer opened has failed.
	Unframed                 // The end of a message on a connection cannot be found.
	Panicked                 // The handler has panicked on a message.
)

// OnFault sets the function that is told of each fault, which must not block. OnFault must be called before Serve.
func (l *Layer) OnFault(report func(Flow, Fault, error)) { l.onFault = report }
