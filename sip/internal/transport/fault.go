package transport

// Fault is why the layer has turned a peer's connection or data away.
type Fault uint8

// The faults.
const (
	TooManyConnections Fault = iota
	HandshakeFailed          // of a TLS connection that the peer has opened
	Unframed                 // the end of a message on a connection cannot be found
	Panicked                 // the handler has, on a message
)

// OnFault has report told of each fault. It precedes Serve, and report must not block.
func (l *Layer) OnFault(report func(Flow, Fault, error)) { l.onFault = report }
