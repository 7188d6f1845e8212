//! What src/rht.js needs for the sections of a .rht: LZMA2 and XXH3. Zig, which compiles the kernel, has both in
//! its standard library. They are a module of their own, so that only a program that opens a .rht loads them.
//!
//! An instance serves one table, and is then dropped.

const std = @import("std");

const allocator = std.heap.wasm_allocator;

export fn allocate(size: usize) ?[*]u8 {
    return (allocator.alloc(u8, size + 1) catch return null).ptr;
}

export fn free(memory: [*]u8, size: usize) void {
    allocator.free(memory[0 .. size + 1]);
}

/// Whether the body is a stream of exactly `size` bytes, and then only zeros.
export fn unpack(body: [*]const u8, body_size: usize, content: [*]u8, size: usize) bool {
    var decoder = std.compress.lzma2.Decode.init(allocator) catch return false;
    defer decoder.deinit(allocator);
    var stream: std.Io.Reader = .fixed(body[0..body_size]);
    var result: std.Io.Writer.Allocating = .init(allocator);
    defer result.deinit();

    _ = decoder.decompress(&stream, &result) catch return false;
    if (result.written().len != size or !std.mem.allEqual(u8, stream.buffered(), 0)) return false;
    @memcpy(content[0..size], result.written());
    return true;
}

export fn digest(content: [*]const u8, size: usize, seed: u32) u64 {
    return std.hash.XxHash3.hash(seed, content[0..size]);
}
