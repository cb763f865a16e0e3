package main

import "net"

// free binds each address rather than dialling it, so that whatever holds the
// port is left undisturbed.
func free(addresses []string) error {
	for _, address := range addresses {
		listener, err := net.Listen("tcp", address)
		if err != nil {
			return err
		}
		if err := listener.Close(); err != nil {
			return err
		}
	}
	return nil
}
