//go:build !linux

package transport

import "io"

// Undelivered leaves a dead peer to TCP's own retransmissions.
func (c *tcpConn) Undelivered() bool { return false }

func (c *tcpConn) Offer(*Batch) bool { return false }

func (c *tcpConn) source() io.Reader { return c.conn }
