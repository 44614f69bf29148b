# Times upb, Google's C library, through its Ruby binding. It prints the nanoseconds of a decode and of an encode.
require "google/protobuf"

message_name, payload_path, json_path, seconds, *file_paths = ARGV
pool = Google::Protobuf::DescriptorPool.generated_pool
file_paths.each do |path|
  pool.add_serialized_file(File.binread(path))
rescue Google::Protobuf::TypeError => error
  raise unless error.message.include?("duplicate")
end
type = pool.lookup(message_name).msgclass
payload = File.binread(payload_path)
json = File.read(json_path, encoding: "UTF-8")

def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)

def nanoseconds(seconds)
  Array.new(5) do
    start = now
    count = 0
    until now - start > seconds / 5
      4.times { yield }
      count += 4
    end
    (now - start) * 1e9 / count
  end.min
end

puts nanoseconds(seconds.to_f) { type.encode_json(type.decode(payload)) }
puts nanoseconds(seconds.to_f) { type.encode(type.decode_json(json)) }
