// Package cluster lets answered calls, registrations and SS7 circuits outlive their node. The nodes share one key-value
// bucket of NATS JetStream, and need nothing else to agree.
//
// # Terms
//
//   - Lease: a key that a node renews five times in each lease time, to show that it is alive. Another node that has
//     seen no renewal for a whole lease time, by its own clock, marks the lease as lost. The lease has then expired.
//   - Epoch: the time for which a process holds one lease. An expired lease is never renewed; the process begins a new
//     epoch under a new lease name.
//   - Owner: the lease that a stored call names. Only its node serves the call.
//   - Claim: a compare-and-swap that makes this node the owner of a call whose owner is lost or has handed it over.
//   - Hand-over: a node that stops stores the exact state of each call, marks it as free to claim, and drops it.
//   - Successor: the node that claims first. It has the former owner's name, or else the lease that sorts first. The
//     other nodes try a lease time later.
//   - Shard: the calls under one key prefix. A call stays in the shard of the process that answered it, or in that of
//     the shared circuits. A lease lists the shards in which its node may own calls, so a successor reads only those.
//   - Leader: the one node that serves the shared circuits, as the active ASP (RFC 4666 4.3.4.3). It is elected by
//     compare-and-swap on the leader key. The other candidates stand by, and a leader that gives up steps down.
//   - Fencing: the leader key's revision bounds what a leader may claim, and a leader overrides another ASP only just
//     after it has written that key. So a deposed leader cannot take calls or traffic from the next.
//   - Tombstone: what a deleted key leaves for a time. It names the lease that deleted the key.
//
// # Why compare-and-swap suffices
//
// Every write of a lease, a call or the leader key names the revision that it replaces, and every read that decides
// anything goes to the stream's leader or is checked by such a write. Of two nodes that race, exactly one succeeds. The
// other reads the key and learns whether another node has won, or only the answer to its own write was lost. No clocks are
// compared, and no lock is held. A node that has only just reached NATS gives the others three lease times to do so too,
// so an outage of NATS moves no call.
//
// A node that has not renewed for a lease time cannot tell whether NATS is down or its calls have been claimed. It follows
// what peers send, and ends no stored call by a timer of its own. Once it reaches the store again it writes each call, and
// drops without a message those for which the write shows another owner.
//
// Whoever deletes a call's key writes its record (CDR), so each call gets one. A node that saw the parties hang up deletes
// the key even if another has claimed it. The record waits on disk from before the delete until it is written, with a
// receipt by which the next run can ask the tombstone whether the record is its own.
//
// A new leader writes the leader key, claims the calls on the circuits, and only then sends ASP Active. A leader that steps
// down does the reverse. So no ISUP message arrives for a circuit whose call is between two nodes.
//
// # Stored values
//
// The bucket is isthmus_NAME. Stored names are fixed for the sake of upgrades, so some differ from the terms above: a
// lease's "books" are its shards, its "holds" says that the node is leader, and the stream's "isthmus_epoch" is the
// bucket's id.
//
//	node.PROCESS-N    a lease, in JSON; PROCESS is random for each start, and N is the epoch
//	call.SHARD.ID     a call; SHARD is the PROCESS that answered it, or circuits-GROUP
//	circuits.GROUP    the leader key; GROUP is the network indicator and the lowest own point code, as in 2-00001
//	phone.NODE.USER   a user's registrations at one node; each name is the first 12 octets of its SHA-256, in hex
//
// All values but leases are rows of parts, which package stored writes. Each part begins with its version, and the
// function walk in its file lists the fields.
//
//   - A call is its header (header.go), the call's trunks, restricted numbers and holds (package call), its two legs
//     (package sip or e1bridge, and for a circuit also its bearer), and its account (packages ledger and cdr). That is
//     about a kilobyte, and the SDP if a session timer or the relay needs it.
//   - The leader key is its header (election.go), and then each circuit's use, blocking and call number (package
//     e1bridge): two octets, and about three more with a call. NATS's limit of 1 MB for a value thus allows about 200,000
//     busy circuits. The key is written 5 ms after a change and at each renewal, but at no more than 250 kB a second.
//   - A registration key has up to 32 contacts, including those that have ended, and expires after an hour. Only its node
//     writes it.
//
// A node reads every version up to its own. It leaves a newer call in the store for a node that can read it, and deletes a
// damaged one. A tombstone lasts six lease times, or an hour if two nodes may have owned the call. If NATS loses the bucket,
// the nodes create another and store their calls again.
//
// Two kinds of subject carry what is not stored and may be lost: isthmus.NAME.news has notifications that only save
// waiting, and isthmus.NAME.sip.NODE and isthmus.NAME.sip.all have the SIP messages that nodes forward to each other.
package cluster
