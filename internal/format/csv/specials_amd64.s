#include "textflag.h"

// SPREAD copies the byte in AX to all of x.
#define SPREAD(x) \
	IMULL  $0x01010101, AX \
	MOVQ   AX, x           \
	PSHUFD $0, x, x

// MATCH adds the bits of the 16 bytes at an offset from SI to DX.
#define MATCH(offset) \
	MOVOU    offset(SI), X0 \
	MOVO     X0, X1         \
	MOVO     X0, X2         \
	MOVO     X0, X3         \
	PCMPEQB  X4, X0         \
	PCMPEQB  X5, X1         \
	PCMPEQB  X6, X2         \
	PCMPEQB  X7, X3         \
	POR      X1, X0         \
	POR      X3, X2         \
	POR      X2, X0         \
	PMOVMSKB X0, AX         \
	SHLQ     $offset, AX    \
	ORQ      AX, DX

// func mark(masks []uint64, text []byte, a, b byte)
TEXT ·mark(SB), NOSPLIT, $0-50
	MOVQ    masks_base+0(FP), DI
	MOVQ    masks_len+8(FP), CX
	MOVQ    text_base+24(FP), SI
	MOVBLZX a+48(FP), AX
	SPREAD(X4)
	MOVBLZX b+49(FP), AX
	SPREAD(X5)
	MOVL    $13, AX
	SPREAD(X6)
	MOVL    $10, AX
	SPREAD(X7)
	TESTQ   CX, CX
	JZ      done

loop:
	XORL DX, DX
	MATCH(0)
	MATCH(16)
	MATCH(32)
	MATCH(48)
	MOVQ DX, (DI)
	ADDQ $64, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  loop

done:
	RET
