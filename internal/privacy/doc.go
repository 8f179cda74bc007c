// Package privacy decides which of a call's numbers may not be shown (CLIR, COLR and
// their like), and recognises such a number wherever it turns up again. It is pure:
// the interworking, a plugin and the gateway's reports all ask it the same questions.
//
//   - [Restricted] reads an ISUP message, and [AsksFor] a SIP Privacy header.
//   - [Numbers] finds restricted numbers in text and in octets, in any format.
//
// Package interwork uses these to keep a number from an untrusted trunk. Two packages
// below this one keep it from people: mask hides it in the fields of logs, traces and
// call records, and redact overwrites it in whole messages.
package privacy
