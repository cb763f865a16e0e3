package compoundtest

import (
	"crypto/rc4"
	"crypto/sha1"
)

// RC4 returns the encryption header of a binary file, and a function that
// encrypts from the start of a numbered block.
func RC4(password string) (header string, encrypt func(block int, data string) string) {
	const salt, verifier = "sixteen of salt.", "sixteen to check"
	secret := sha1.Sum([]byte(salt + Wide(password)))
	encrypt = func(block int, data string) string {
		key, p := sha1.Sum(append(secret[:], U32(block)...)), []byte(data)
		c, _ := rc4.NewCipher(key[:16]) // the size is valid
		c.XORKeyStream(p, p)
		return string(p)
	}
	digest := sha1.Sum([]byte(verifier))
	check := encrypt(0, verifier+string(digest[:]))
	return U16(2, 2) + U32(4, 32, 4, 0, 0x6801, 0x8004, 128, 1, 0, 0, 16) + salt + check[:16] + U32(20) + check[16:], encrypt
}
