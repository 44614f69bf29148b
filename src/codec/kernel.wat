;; Copies the plain text of long strings sixteen bytes at a time. `npm run build` assembles it.
(module
  ;; It holds the codec's usual input and output. It never grows, which would detach its buffer.
  (import "codec" "memory" (memory 1))

  ;; Copies from $from to $to until $end, or a byte that a JSON string cannot simply hold: a control character, a quote,
  ;; a backslash or, if $stopMask is -1, one that is not ASCII. Returns where it stopped, which may be up to 15 bytes
  ;; past $end. It reads and writes up to 16 bytes past that.
  (func (export "copyPlainText")
    (param $from i32) (param $end i32) (param $to i32) (param $stopMask i32) (result i32)
    (local $bytes v128) (local $flags i32)
    (loop $next
      (local.set $bytes (v128.load (local.get $from)))
      (v128.store (local.get $to) (local.get $bytes))
      ;; One bit for each byte to stop at, from its top bit.
      (local.set $flags
        (i8x16.bitmask
          (v128.or
            (v128.or
              (i8x16.lt_u (local.get $bytes) (v128.const i32x4 0x20202020 0x20202020 0x20202020 0x20202020))
              (v128.and (local.get $bytes) (i8x16.splat (local.get $stopMask))))
            (v128.or
              (i8x16.eq (local.get $bytes) (v128.const i32x4 0x22222222 0x22222222 0x22222222 0x22222222))
              (i8x16.eq (local.get $bytes) (v128.const i32x4 0x5c5c5c5c 0x5c5c5c5c 0x5c5c5c5c 0x5c5c5c5c))))))
      (if (local.get $flags)
        (then (return (i32.add (local.get $from) (i32.ctz (local.get $flags))))))
      (local.set $from (i32.add (local.get $from) (i32.const 16)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $next (i32.lt_u (local.get $from) (local.get $end))))
    (local.get $from)))
