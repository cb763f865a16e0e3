//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func addProducts(sums, pages *group, matrix uint64)
TEXT ·addProducts(SB), NOSPLIT, $0-24
	MOVQ         sums+0(FP), DI
	MOVQ         pages+8(FP), SI
	MOVQ         matrix+16(FP), AX
	VPBROADCASTQ AX, Z0
	XORQ         AX, AX

next:
	PREFETCHT0     8192(SI)(AX*1)
	VMOVDQU64      (SI)(AX*1), Z1
	VGF2P8AFFINEQB $0, Z0, Z1, Z1
	VPXORQ         (DI)(AX*1), Z1, Z1
	VMOVDQU64      Z1, (DI)(AX*1)
	ADDQ           $64, AX
	CMPQ           AX, $matrices__size
	JB             next
	VZEROUPPER
	RET
