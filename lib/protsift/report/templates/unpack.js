// The page's data, from the text that report/payload.py describes.
async function unpack(text) {
  const [encoded, MISSING] = [atob(text), -32768];
  const packed = new Uint8Array(encoded.length);
  for (let place = 0; place < packed.length; place++) packed[place] = encoded.charCodeAt(place);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const whole = await new Response(stream).arrayBuffer();
  const headLength = new DataView(whole).getUint32(0, true);

  function numbers([start, count]) {
    const [bytes, values] = [new Uint8Array(whole, 4 + headLength + start), new Float64Array(count)];
    for (let place = 0; place < count; place++) {
      const byte = (number) => bytes[number * count + place];
      const digits = byte(0) | (byte(1) << 8) | (byte(2) << 16) | (byte(3) << 24);
      const exponent = ((byte(4) | (byte(5) << 8)) << 16) >> 16;
      values[place] = exponent === MISSING ? NaN : exponent < 0 ? digits / 10 ** -exponent : digits * 10 ** exponent;
    }
    return values;
  }

  function revived(value) {
    if (value === null || typeof value !== "object") return value;
    if (value.$numbers) return numbers(value.$numbers);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) value[key] = revived(value[key]);
    return value;
  }

  return revived(JSON.parse(new TextDecoder().decode(new Uint8Array(whole, 4, headLength))));
}
