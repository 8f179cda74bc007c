// Package isup turns ISDN User Part messages into typed values and back,
// following ITU-T Q.763. Clause numbers in this package are those of Q.763
// unless they say otherwise.
//
// A [Message] holds its parameters as octets. [Get] parses one on demand and
// [Message.Set] writes one back, so whatever is not edited leaves exactly as it
// came: unknown parameters, spare bits, order, and oddities of layout.
//
// Messages start at the message type, as in a SIP-I body (RFC 3204). The
// routing label and the circuit identification code belong to the transport.
//
// # Adding a parameter
//
//  1. Declare a struct with json tags that embeds [Residue].
//  2. Write its walk method, which lists the fields as Q.763's figure does, from bit 8 down. It both decodes and encodes.
//  3. Add its code and a row of definitions to parametercode.go, and its Code method to parametertype.go.
//  4. Add a value, its octets and tshark's field names to samples_test.go, from which all tests and fuzz seeds draw.
//
// A message type is a constant and a row of formats in messagetype.go.
package isup
