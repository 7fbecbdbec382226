// Smooths interleaved stereo in place, block by block, as an audio callback would.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

#include <tapsmith.h>

namespace {

void check(tsm_status status) {
    if (status != TSM_OK) throw std::runtime_error(tsm_status_message(status));
}

tsm_array stereo(float *samples, int64_t frames) {
    return tsm_interleaved(samples, TSM_FLOAT32, 2, frames);
}

class StereoFilter {
  public:
    explicit StereoFilter(const tsm_array &taps) {
        const tsm_array like = stereo(nullptr, 0);
        tsm_fir *created = nullptr;
        check(tsm_fir_create(&taps, &like, TSM_METHOD_DIRECT, &created));
        fir.reset(created);
    }

    void process(float *samples, int64_t frames) {
        const tsm_array block = stereo(samples, frames);
        const tsm_control this_thread_only = {1, nullptr, nullptr};
        check(tsm_fir_process(fir.get(), &block, &block, &this_thread_only));
    }

  private:
    std::unique_ptr<tsm_fir, decltype(&tsm_fir_destroy)> fir{nullptr, tsm_fir_destroy};
};

} // namespace

int main() {
    constexpr int64_t frames = 1000, block = 64;
    const std::vector<double> taps = {1 / 16.0, 4 / 16.0, 6 / 16.0, 4 / 16.0, 1 / 16.0};
    const tsm_array h = tsm_vector(taps.data(), TSM_FLOAT64, static_cast<int64_t>(taps.size()));

    std::vector<float> audio(2 * frames), at_once(2 * frames);
    std::generate(audio.begin(), audio.end(), [n = 0.0f]() mutable { return std::sin(++n); });
    const tsm_array x = stereo(audio.data(), frames), y = stereo(at_once.data(), frames);
    check(tsm_convolve(&x, &h, &y, TSM_MODE_CAUSAL, TSM_PAD_ZEROS, TSM_METHOD_DIRECT, nullptr));

    StereoFilter filter(h);
    for (int64_t done = 0; done < frames; done += block)
        filter.process(audio.data() + 2 * done, std::min(block, frames - done));

    const bool same = audio == at_once;
    std::cout << "Blocks of " << block << (same ? " give" : " miss") << " the one-call result\n";
    return same ? EXIT_SUCCESS : EXIT_FAILURE;
}
