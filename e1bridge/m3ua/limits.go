package m3ua

const (
	maxAssociations = 64
	maxDestinations = 1024 // as many as fit one DAUD
	// maxUserData is far above the 268 octets that a narrowband link would carry on.
	maxUserData = 4096
	// maxQueued is the octets of DATA that may wait for one association, or for a standby.
	maxQueued = 1 << 20
	// managementRoom is the octets that other messages may add to a full queue.
	managementRoom = 64 << 10
)
