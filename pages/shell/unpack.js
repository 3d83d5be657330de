// browser_scripts.py puts this in front of each script that it sends.

const NEWLINE = 10;

/** Split what Python sent into its message, which is one line of JSON, and the bytes after it. */
export function unpack(data) {
  const end = data.indexOf(NEWLINE);
  const message = JSON.parse(new TextDecoder().decode(data.subarray(0, end)));
  return [message, data.subarray(end + 1)];
}
