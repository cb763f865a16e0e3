package fabrictest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
)

const (
	// networkPorts is the most consecutive ports that network.sh uses.
	networkPorts = 24
	// A block is those ports and one more that marks it as taken.
	blockSize = networkPorts + 1

	// The blocks lie below the ephemeral range of every system, so no outgoing
	// connection can take the port of a node that is stopped.
	firstPort = 20000
	blocks    = 500
)

// A portBlock is held by listening on its last port. That excludes other test
// processes, even before a node listens, and ends with this process.
type portBlock struct {
	base   int
	marker net.Listener
}

func reservePorts() (*portBlock, error) {
	var last error
	for _, i := range rand.Perm(blocks) {
		block, err := reserveBlock(firstPort + i*blockSize)
		if err == nil {
			return block, nil
		}
		last = err
	}
	return nil, fmt.Errorf("no free block of loopback ports: %w", last)
}

func reserveBlock(base int) (*portBlock, error) {
	marker, err := listen(base + networkPorts)
	if err != nil {
		return nil, err
	}
	for port := base; port < base+networkPorts; port++ {
		listener, err := listen(port)
		if err == nil {
			err = listener.Close()
		}
		if err != nil {
			return nil, errors.Join(err, marker.Close())
		}
	}
	return &portBlock{base: base, marker: marker}, nil
}

func (b *portBlock) release() error { return b.marker.Close() }

func listen(port int) (net.Listener, error) {
	return net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
}
