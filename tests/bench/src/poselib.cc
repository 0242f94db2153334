// PoseLib's minimal solvers on flat arrays, for the benchmark. Inputs are converted before the clock starts.

#include <PoseLib/solvers/gen_relpose_6pt.h>
#include <PoseLib/solvers/gen_relpose_upright_4pt.h>
#include <PoseLib/solvers/gp3p.h>
#include <PoseLib/solvers/gp4ps.h>
#include <PoseLib/solvers/homography_4pt.h>
#include <PoseLib/solvers/p1p2ll.h>
#include <PoseLib/solvers/p2p1ll.h>
#include <PoseLib/solvers/p35pf.h>
#include <PoseLib/solvers/p3ll.h>
#include <PoseLib/solvers/p3p.h>
#include <PoseLib/solvers/p4pf.h>
#include <PoseLib/solvers/relpose_5pt.h>
#include <PoseLib/solvers/relpose_6pt_focal.h>
#include <PoseLib/solvers/relpose_7pt.h>
#include <PoseLib/solvers/relpose_monodepth_3pt.h>
#include <PoseLib/solvers/relpose_upright_3pt.h>
#include <PoseLib/solvers/ugp2p.h>
#include <PoseLib/solvers/up2p.h>

#include <chrono>
#include <cmath>
#include <map>
#include <string>

namespace {

using namespace poselib;
using Points = std::vector<Eigen::Vector3d>;

// An instance's arrays in the order of the spec, sorted by type.
struct Instance {
    std::vector<Points> v;
    std::vector<std::vector<Eigen::Vector2d>> image;
    std::vector<std::vector<double>> numbers;
};

// Whatever a solver gives. It is reused, as in a RANSAC loop.
struct Results {
    std::vector<CameraPose> poses;
    std::vector<Eigen::Matrix3d> matrices;
    std::vector<double> focals, unused;
    ImagePairVector pairs;
    std::vector<MonoDepthTwoViewGeometry> geometries;

    void clear() {
        poses.clear(), matrices.clear(), focals.clear(), unused.clear(), pairs.clear(), geometries.clear();
    }
};

using In = const Instance &;
using Out = Results &;

struct Peer {
    // For each array, its kind and its rows: `p` points, `u` vectors to normalise, `i` image points, `r` image points
    // to make unit rays of, `n` numbers.
    std::string arrays;
    void (*solve)(In, Out);
};

const std::map<std::string, Peer> PEERS = {
    {"p3p", {"u3p3", [](In i, Out r) { p3p(i.v[0], i.v[1], &r.poses); }}},
    {"p35pf", {"i4p4", [](In i, Out r) { p35pf(i.image[0], i.v[0], &r.poses, &r.focals); }}},
    {"p4pf", {"i4p4", [](In i, Out r) { p4pf(i.image[0], i.v[0], &r.poses, &r.focals); }}},
    {"relpose_5pt", {"u5u5", [](In i, Out r) { relpose_5pt(i.v[0], i.v[1], &r.matrices); }}},
    {"relpose_6pt_shared_focal", {"r6r6", [](In i, Out r) { relpose_6pt_shared_focal(i.v[0], i.v[1], &r.pairs); }}},
    {"gen_relpose_6pt", {"p6u6p6u6", [](In i, Out r) { gen_relpose_6pt(i.v[0], i.v[1], i.v[2], i.v[3], &r.poses); }}},
    {"gp3p", {"p3u3p3", [](In i, Out r) { gp3p(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"gp4ps", {"p4u4p4", [](In i, Out r) { gp4ps(i.v[0], i.v[1], i.v[2], &r.poses, &r.unused); }}},
    {"up2p", {"u2p2", [](In i, Out r) { up2p(i.v[0], i.v[1], &r.poses); }}},
    {"ugp2p", {"p2u2p2", [](In i, Out r) { ugp2p(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"p2p1ll", {"u2p2u1p1u1", [](In i, Out r) { p2p1ll(i.v[0], i.v[1], i.v[2], i.v[3], i.v[4], &r.poses); }}},
    {"p1p2ll", {"u1p1u2p2u2", [](In i, Out r) { p1p2ll(i.v[0], i.v[1], i.v[2], i.v[3], i.v[4], &r.poses); }}},
    {"p3ll", {"u3p3u3", [](In i, Out r) { p3ll(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"relpose_upright_3pt", {"u3u3", [](In i, Out r) { relpose_upright_3pt(i.v[0], i.v[1], &r.poses); }}},
    {"gen_relpose_upright_4pt",
     {"p4u4p4u4", [](In i, Out r) { gen_relpose_upright_4pt(i.v[0], i.v[1], i.v[2], i.v[3], &r.poses); }}},
    {"relpose_monodepth_3pt",
     {"p3p3n3n3", [](In i, Out r) { relpose_monodepth_3pt(i.v[0], i.v[1], i.numbers[0], i.numbers[1], &r.geometries); }}},
    {"relpose_7pt", {"u7u7", [](In i, Out r) { relpose_7pt(i.v[0], i.v[1], &r.matrices); }}},
    {"homography_4pt", {"u4u4", [](In i, Out r) {
         Eigen::Matrix3d H;
         if (homography_4pt(i.v[0], i.v[1], &H, /*check_cheirality=*/false)) r.matrices.push_back(H);
     }}},
};

size_t row_length(char kind) { return kind == 'n' ? 1 : kind == 'i' || kind == 'r' ? 2 : 3; }

// Reads one instance, and moves `flat` past it.
Instance read(const std::string &arrays, const double *&flat) {
    Instance instance;
    for (size_t at = 0; at < arrays.size(); at += 2) {
        const char kind = arrays[at];
        if (kind == 'i') instance.image.emplace_back();
        else if (kind == 'n') instance.numbers.emplace_back();
        else instance.v.emplace_back();
        for (int row = 0; row < arrays[at + 1] - '0'; row++) {
            if (kind == 'i') instance.image.back().emplace_back(flat[0], flat[1]);
            else if (kind == 'n') instance.numbers.back().push_back(flat[0]);
            else instance.v.back().emplace_back(flat[0], flat[1], kind == 'r' ? 1.0 : flat[2]);
            if (kind == 'u' || kind == 'r') instance.v.back().back().normalize();
            flat += row_length(kind);
        }
    }
    return instance;
}

// Takes an instance's number, a solution's rotation or other matrix by rows, and its focal length or NaN.
using Visit = void (*)(void *context, size_t instance, const double *matrix, double focal);

void report(const Results &results, size_t instance, Visit visit, void *context) {
    const auto give = [&](const Eigen::Matrix<double, 3, 3, Eigen::RowMajor> &matrix, double focal) {
        visit(context, instance, matrix.data(), focal);
    };
    for (size_t k = 0; k < results.poses.size(); k++)
        give(results.poses[k].R(), k < results.focals.size() ? results.focals[k] : NAN);
    for (const auto &matrix : results.matrices) give(matrix, NAN);
    for (const auto &pair : results.pairs) give(pair.pose.R(), pair.camera1.focal());
    for (const auto &geometry : results.geometries) give(geometry.pose.R(), NAN);
}

} // namespace

// Solves `count` instances of `length` numbers each, and gives the seconds that it took; or -1 if there is no such
// solver, or it takes another length. With `visit`, it also reports the solutions, which then counts in the time.
extern "C" double run_peer(const char *name, const double *inputs, size_t count, size_t length, Visit visit, void *context) {
    const auto peer = PEERS.find(name);
    if (peer == PEERS.end()) return -1;
    const std::string &arrays = peer->second.arrays;
    size_t needed = 0;
    for (size_t at = 0; at < arrays.size(); at += 2) needed += (arrays[at + 1] - '0') * row_length(arrays[at]);
    if (needed != length) return -1;
    std::vector<Instance> instances;
    for (size_t index = 0; index < count; index++) instances.push_back(read(arrays, inputs));
    Results results;
    const auto start = std::chrono::steady_clock::now();
    for (size_t index = 0; index < count; index++) {
        results.clear();
        peer->second.solve(instances[index], results);
        if (visit) report(results, index, visit, context);
    }
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
