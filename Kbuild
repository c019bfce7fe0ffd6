# SPDX-License-Identifier: GPL-2.0

ccflags-y := -I$(src)/dm-badmedia

obj-m += dm-badmedia.o
dm-badmedia-y := $(addprefix dm-badmedia/, target.o io.o wait.o message.o reply.o front.o memory.o \
	core/statement.o core/rules.o core/surface.o core/drive.o)
